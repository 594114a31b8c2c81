"""The model `contacts` with the defaults: for docs/performance.md.

Usage: python benchmarks/contacts.py [rows] [others] [scale]
"""

import json
import sys
import tempfile
from pathlib import Path
from statistics import median

import numba
import numpy as np
import pandas as pd
from common import data, header, im, line, reference, rounded_down

ROWS_TRIED = 1e9  # By the plain simulator, for one figure.


@numba.njit
def cascade(rows, directed, p, duration, reached, rng):
    """One coin a row. `reached` has the times of the seeds; NaN for a blocked node."""
    for time, one, other in zip(*rows):  # noqa: B905
        if not directed and not reached[one] < time:
            one, other = other, one
        is_open = reached[one] < time <= reached[one] + duration and reached[other] == np.inf
        if is_open and rng.random() < p:
            reached[other] = time
    return np.isfinite(reached).sum()


def plain_spread(row, seeds, duration=np.inf, blocked=()):
    """From the file, without `im`."""
    path = data(row["file"], "IM_CONTACTS_DIR")
    if row["directed"]:
        table = pd.read_csv(path, sep=" ")[["time", "src", "dst"]]
    else:
        table = pd.read_csv(path, sep="\t", header=None, usecols=[0, 1, 2])
    times, ones, others = rows = tuple(table.sort_values(table.columns[0]).to_numpy().T.copy())
    start = np.full(max(ones.max(), others.max()) + 1, np.inf)
    for seed in map(int, seeds):
        start[seed] = times[(ones == seed) | (others == seed)][0] - 0.5
    start[list(map(int, blocked))] = np.nan
    rules, runs = (row["directed"], row["p"], float(duration)), int(ROWS_TRIED / len(times))
    rng = np.random.default_rng(0)
    return np.mean([cascade(rows, *rules, start.copy(), rng) for _ in range(runs)])


def run(command, row, *more, model="contacts"):
    way = "--directed" if row["directed"] else "--undirected"
    flags = ["-k", row["k"], way, "--model", model, *["-p", row["p"]] * (model == "contacts")]
    done = im(command, data(row["file"], "IM_CONTACTS_DIR"), *flags, *more, "--json")
    return json.loads(done.stdout), done.seconds


def rows():
    columns = "spread", "% of best known", "certified", "seconds", "on one thread", "seeds for `wc`"
    header("log", "p", "k", *columns)
    for row in reference("contacts"):
        found, _ = run("solve", row)  # It also compiles the kernels.
        spread = plain_spread(row, found["seeds"])
        times = [median(run("solve", row, "--jobs", n)[1] for _ in range(3)) for n in (2, 1)]
        line(
            *(row["file"].split(".")[0], row["p"], row["k"], f"{spread:,.1f}"),
            f"{100 * spread / row['best_known']:.1f}",
            rounded_down(found["certified_ratio"]),
            *(f"{each:.1f}" for each in times),
            f"{plain_spread(row, run('solve', row, model='wc')[0]['seeds']):,.1f}",
        )


def others():
    """With a duration, and blocking. The sources are the seeds that spread furthest."""
    columns = "duration", "spread", "seeds chosen without it", "seconds"
    header("log", "p", *columns, "before", "by degree", "blocked", "certified", "seconds")
    for row, duration in zip(
        reference("contacts"), [86_400, 21_600, 1_209_600, 172_800], strict=True
    ):
        seeds = run("solve", row)[0]["seeds"]
        brief, seconds = run("solve", row, "--duration", duration)
        plan, blocking = run("block", row | {"k": 10}, "--sources", ",".join(seeds[:2]))
        plans = [], plan["compared_with"]["top_degree"]["blocked"], plan["blocked"]
        line(
            *(row["file"].split(".")[0], row["p"], f"{duration / 3600:g} h"),
            *(f"{plain_spread(row, each, duration):,.1f}" for each in (brief["seeds"], seeds)),
            f"{seconds:.1f}",
            *(f"{plain_spread(row, seeds[:2], blocked=each):,.1f}" for each in plans),
            rounded_down(plan["certified_ratio"]),
            f"{blocking:.1f}",
        )


def write_synthetic(path, count):
    """A node for every 100 contacts, each end drawn in proportion to (rank + 10)^(-2/3), at even
    chances over a year, in no order."""
    rng, shares = np.random.default_rng(0), (np.arange(count // 100) + 10.0) ** (-2 / 3)
    ends = rng.choice(len(shares), (2, count), p=shares / shares.sum())
    times = 1_700_000_000 + rng.integers(365 * 86_400, size=count)
    pd.DataFrame({"from": ends[0], "to": ends[1], "time": times}).to_csv(path, index=False)


def scale():
    header("contacts", "p", "spread", "certified", "seconds", "of those to read", "GB")
    with tempfile.TemporaryDirectory() as folder:
        for count in (100_000, 1_000_000, 10_000_000):
            write_synthetic(path := Path(folder, "log.csv"), count)
            for p in (0.005, 0.03):
                flags = "--model", "contacts", "-p", p, "-k", 10, "--json"
                im("solve", path, *flags) if count == 100_000 else None  # It compiles the kernels.
                path.write_text(path.read_text() + "\n")  # So that it is not cached.
                found = json.loads((done := im("solve", path, *flags)).stdout)
                line(
                    *(f"{count:,}", p, f"{found['spread']:,.0f}"),
                    rounded_down(found["certified_ratio"]),
                    *(f"{each:.1f}" for each in (done.seconds, done.seconds - found["seconds"])),
                    f"{done.gigabytes:.2f}",
                )


if __name__ == "__main__":
    for name in sys.argv[1:] or ["rows", "others", "scale"]:
        globals()[name]()
