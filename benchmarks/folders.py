"""`im solve -k 50` with and without `--out`, for docs/performance.md.

Usage, in a clone: python benchmarks/folders.py [GRAPH ...]
"""

import sys
import tempfile
from pathlib import Path

from common import data, header, in_turn, line, release, solving

CASES = [
    ("ca-grqc", "", 5),
    ("ca-grqc", "-p 0.1", 1),
    ("ca-grqc", "--threshold 0.5", 1),
    ("notre-dame.txt.gz", "", 1),
]


def main(graphs):
    columns = "alone", "with `--out`", "times 0.2.0", "with `--no-what-if`", "folder"
    header("graph", "flags", *columns)
    for graph, flags, turns in CASES:
        if graphs and graph not in graphs:
            continue
        asked = data(graph), "-k", 50, *flags.split()
        with tempfile.TemporaryDirectory() as scratch:
            out, now = Path(scratch, "new"), release(None)
            folders = [(release("0.2.0"), Path(scratch, "old")), (now, out)]
            whole = [solving(root, *asked, "--out", folder) for root, folder in folders]
            in_turn(1, *whole)  # Only a first run compiles the kernels and parses the graph.
            plain = solving(now, *asked, "--out", out, "--no-what-if")
            old, new, alone, short = in_turn(turns, *whole, solving(now, *asked), plain)
            megabytes = sum(file.stat().st_size for file in out.iterdir()) / 1e6
        times = [f"{found['s']:.1f} s" for found in (alone, new, short)]
        times.insert(2, f"{old['s'] / new['s']:.1f}")
        line(graph, f"`{flags}`" if flags else "", *times, f"{megabytes:.0f} MB")


if __name__ == "__main__":
    main(sys.argv[1:])
