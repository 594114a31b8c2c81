"""From a config to a plan of trials, through an executor, into a folder of results."""
