"""Seeds measured on fresh simulations, with the certificate of how near the optimum they are."""
