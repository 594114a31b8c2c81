"""Only what is asked: the options, the limits on the seeds, and the objective."""
