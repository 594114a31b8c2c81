"""Time and peak memory of `im info` on a synthetic integer edge list, cold and then cached.

Usage: python benchmarks/load.py [--edges 10000000]
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

EDGES_PER_NODE = 10
BLOCK = 100_000


def write_edges(path, count):
    rng = np.random.default_rng(0)
    nodes = max(count // EDGES_PER_NODE, 2)
    with path.open("w") as stream:
        stream.write("# Directed graph: synthetic, with uniformly random ends\n")
        for done in range(0, count, BLOCK):
            ends = rng.integers(nodes, size=(min(BLOCK, count - done), 2)).tolist()
            stream.writelines(f"{source}\t{target}\n" for source, target in ends)


def measure(path, cache):
    """What the command printed, its seconds from start to exit, and its peak gigabytes."""
    command = [sys.executable, "-m", "im_cli", "info", str(path), "--json"]
    start = time.perf_counter()
    with subprocess.Popen(
        command, stdout=subprocess.PIPE, env={**os.environ, "IM_CACHE_DIR": str(cache)}
    ) as process:
        printed = process.stdout.read()
        _, status, usage = os.wait4(process.pid, 0)
    seconds = time.perf_counter() - start
    if status:
        sys.exit("im info failed")
    bytes_per_unit = 1 if sys.platform == "darwin" else 1024
    return json.loads(printed), seconds, usage.ru_maxrss * bytes_per_unit / 1e9


def main():
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("--edges", type=int, default=10_000_000)
    count = parser.parse_args().edges
    with tempfile.TemporaryDirectory() as scratch:
        path = Path(scratch, "edges.txt")
        write_edges(path, count)
        results = {name: measure(path, Path(scratch, "cache")) for name in ("cold", "cached")}
        print(f"{count:,} rows, {path.stat().st_size / 1e6:,.0f} MB\n")
    facts = results["cold"][0]
    rows = facts["edges"] + facts["self_loops_dropped"] + facts["duplicates_dropped"]
    if rows != count or facts != results["cached"][0]:
        sys.exit("the graph that was read is not the one that was written")
    print("| load | seconds | peak GB |\n|---|---|---|")
    for name, (_, seconds, peak) in results.items():
        print(f"| {name} | {seconds:.1f} | {peak:.2f} |")


if __name__ == "__main__":
    main()
