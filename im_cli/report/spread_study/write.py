"""The tables and plots of a study of spread functions."""

import json
import math
import os
import platform
import re
import tempfile
from collections.abc import Sequence
from contextlib import suppress
from importlib.metadata import version
from pathlib import Path
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from im_cli.errors import InputError, StorageError
from im_cli.experiment.names import safe_name
from im_cli.experiment.spread_study import Measurement, SpreadStudy, spec_without_count
from im_cli.report import style
from im_cli.report.settings import setting_text
from im_cli.runtime.files import write_atomically
from im_cli.runtime.tables import csv_text
from im_cli.version import __version__

FORMAT_VERSION = 1
CSV_FILE, JSON_FILE, FIGURES = "spread_study.csv", "spread_study.json", "figures"

Row = dict[str, Any]

_USUAL_SIMULATIONS = 100
_MOST_TICKS = 7
_QUANTITIES = {
    "time": ("seconds_per_evaluation", "Time per evaluation (ms)"),
    "correlation": ("pearson", "Pearson correlation"),
}


def prepare_folder(study: SpreadStudy, folder: Path, overwrite: bool) -> None:
    """Fail now, not after the work, if the results cannot go there or would replace others."""
    taken = any(os.access(folder / name, os.F_OK) for name in (CSV_FILE, JSON_FILE))
    if taken and not overwrite and _stored(folder).get("config") != study.config():
        raise InputError(
            f"{folder} holds the results of another study. Choose another --out, "
            "or replace them with --overwrite."
        )
    try:
        (folder / FIGURES).mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except (FileExistsError, NotADirectoryError):
        raise InputError(f"Cannot use {folder} for results: a file is in the way.") from None
    except OSError as error:
        raise StorageError(f"Cannot write in {folder}: {error.strerror}.") from None


def study_rows(measurements: Sequence[Measurement]) -> list[Row]:
    names = {item.graph: item.diffusion.graph.name for item in measurements}
    repeated = len(set(names.values())) < len(names)
    return [
        {
            "graph": names[item.graph] + (f" #{item.graph + 1}" if repeated else ""),
            "nodes": item.diffusion.graph.node_count,
            "edges": item.diffusion.graph.edge_count,
            "model": _label(item.diffusion.model.spec()),
            "k": item.k,
            "function": _label(spec_without_count(item.function)),
            "simulations": getattr(item.function, "simulations", None),
            "seconds_per_evaluation": item.seconds_per_evaluation,
            "setup_seconds": item.setup_seconds,
            "pearson": item.pearson,
            "mean_spread": item.mean_spread,
            "reference_spread": item.reference_spread,
            "fingerprint": item.diffusion.graph.fingerprint,
        }
        for item in measurements
    ]


def usual_simulations(study: SpreadStudy) -> int:
    """The count at which k is varied: the one nearest to the paper's."""
    return min(study.simulations, key=lambda count: abs(count - _USUAL_SIMULATIONS))


def write_study(study: SpreadStudy, rows: list[Row], folder: Path, warnings: list[str]) -> None:
    """Write the tables, then the figures; those of an earlier study in this folder go."""
    plots = _plots(study, rows)
    document = {
        "format_version": FORMAT_VERSION,
        "config": study.config(),
        "versions": {"im-cli": __version__} | {name: version(name) for name in ("numpy", "numba")},
        "platform": platform.platform(),
        "figures": list(plots),
        "measurements": rows,
        "warnings": warnings,
    }
    earlier = _stored(folder).get("figures")
    for path in (folder / FIGURES).glob("*-by-*"):
        if isinstance(earlier, list) and path.stem in earlier and path.suffix in (".png", ".pdf"):
            with suppress(OSError):
                path.unlink()
    write_atomically(folder / JSON_FILE, json.dumps(document, indent=2, allow_nan=False) + "\n")
    write_atomically(folder / CSV_FILE, csv_text(list(rows[0]), rows))
    with style.plot_style():
        for name, plot in plots.items():
            style.save_figure(_figure(*plot), folder / FIGURES / name)


def _label(spec: dict[str, Any]) -> str:
    return setting_text({key: value for key, value in spec.items() if value is not None})


def _stored(folder: Path) -> dict[str, Any]:
    with suppress(OSError, ValueError, TypeError):
        return dict(json.loads((folder / JSON_FILE).read_bytes()))
    return {}


def _plots(study: SpreadStudy, rows: list[Row]) -> dict[str, tuple[Any, ...]]:
    """The arguments of `_figure`, by file name."""
    # Each axis: its values, and the key that is held fixed along it, with that key's value.
    axes = {
        "simulations": (study.simulations, "k", study.k[0]),
        "k": (study.k, "simulations", usual_simulations(study)),
    }
    varied = {axis: held for axis, held in axes.items() if len(held[0]) > 1} or {"k": axes["k"]}
    plots = {}
    for model in dict.fromkeys(row["model"] for row in rows):
        for axis, (ticks, fixed, value) in varied.items():
            shown = [row for row in rows if row["model"] == model and row[fixed] in (value, None)]
            for quantity in _QUANTITIES:
                name = safe_name("-".join([quantity, "by", axis, *re.findall(r"[\w.]+", model)]))
                plots[name] = shown, quantity, axis, ticks, f"Model {model}, {fixed} = {value}"
    return plots


def _figure(rows: list[Row], quantity: str, axis: str, ticks: list[int], title: str) -> Figure:
    """A panel for each graph, and in it a line for each spread function."""
    graphs = list(dict.fromkeys(row["graph"] for row in rows))
    functions = list(dict.fromkeys(row["function"] for row in rows))
    column, meaning = _QUANTITIES[quantity]
    figure, panels = style.panel_grid(len(graphs), height=2.0, sharey=True)
    lines = {}
    for graph, panel in zip(graphs, panels, strict=True):
        for index, function in enumerate(functions):
            series = [row for row in rows if (row["graph"], row["function"]) == (graph, function)]
            # A function that does not simulate has one row, which holds at every count.
            values = [row[column] for row in series] * (len(ticks) // len(series))
            scale = 1000 if quantity == "time" else 1
            heights = [math.nan if value is None else scale * value for value in values]
            (lines[function],) = panel.plot(ticks, heights, **style.series_style(index))
        if all(row[column] is None for row in rows if row["graph"] == graph):
            panel.text(0.5, 0.5, "constant spreads", ha="center", transform=panel.transAxes)
        panel.set_title(style.plain(graph, 26))
        _scale(panel, quantity, axis, ticks)
        if panel.get_subplotspec().is_first_col():  # type: ignore[union-attr]
            panel.set_ylabel(meaning)
    if quantity == "time":  # Whole decades, so that the axis always has labels.
        low, high = map(math.log10, panels[0].get_ylim())
        panels[0].set_ylim(10.0 ** math.floor(low), 10.0 ** math.ceil(high))
    style.add_title(figure, title)
    style.add_legend(figure, lines)
    return figure


def _scale(panel: Axes, quantity: str, axis: str, ticks: list[int]) -> None:
    panel.set_xlabel("Simulations" if axis == "simulations" else "Seed set size k")
    if axis == "simulations":
        panel.set_xscale("log")
        style.plain_log_ticks(panel.xaxis)
    if len(ticks) <= _MOST_TICKS and (axis == "k" or ticks[-1] < 10 * ticks[0]):
        panel.set_xticks(ticks)
    if quantity == "time":
        panel.set_yscale("log")
        style.plain_log_ticks(panel.yaxis)
