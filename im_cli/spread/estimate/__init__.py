"""What forward simulations tell of seeds: means with intervals, gains, and who is reached when."""
