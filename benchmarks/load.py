"""Time and peak memory of `im info` on a synthetic integer edge list, cold and then cached.

Usage: python benchmarks/load.py
"""

import json
import sys
import tempfile
from pathlib import Path

import numpy as np
from common import header, im, line

EDGES = 10_000_000
NODES = 1_000_000
BLOCK = 100_000


def write_edges(path):
    rng = np.random.default_rng(0)
    with path.open("w") as stream:
        stream.write("# Directed graph: synthetic, with uniformly random ends\n")
        for _ in range(EDGES // BLOCK):
            ends = rng.integers(NODES, size=(BLOCK, 2)).tolist()
            stream.writelines(f"{source}\t{target}\n" for source, target in ends)


def main():
    with tempfile.TemporaryDirectory() as scratch:
        path, cache = Path(scratch, "edges.txt"), Path(scratch, "cache")
        write_edges(path)
        print(f"{EDGES:,} rows, {path.stat().st_size / 1e6:,.0f} MB")
        cold, cached = (im("info", path, "--json", IM_CACHE_DIR=cache) for _ in range(2))
    facts = json.loads(cold.stdout)
    rows = facts["edges"] + facts["self_loops_dropped"] + facts["duplicates_dropped"]
    if rows != EDGES or facts != json.loads(cached.stdout):
        sys.exit("The graph that was read is not the one that was written.")
    header("load", "seconds", "peak GB")
    for name, done in (("cold", cold), ("cached", cached)):
        line(name, f"{done.seconds:.1f}", f"{done.gigabytes:.2f}")


if __name__ == "__main__":
    main()
