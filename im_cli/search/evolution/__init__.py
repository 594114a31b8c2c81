"""The paper's evolutionary algorithm and NSGA-II, with their operators."""
