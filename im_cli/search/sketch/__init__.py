"""The engine for submodular spread: greedy and swaps on reverse-reachable sets."""
