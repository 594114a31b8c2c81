"""From a graph and a log of adoptions to probabilities, and the evidence for them."""
