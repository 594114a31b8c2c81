"""`im bench-spread`: compare the spread functions."""

from itertools import groupby
from pathlib import Path
from typing import Annotated, Any

import typer

from im_cli.cli.console import out
from im_cli.cli.flags import SetFlag
from im_cli.cli.progress import progress
from im_cli.wording import one_line


def command(
    config: Annotated[
        Path | None,
        typer.Argument(
            metavar="CONFIG",
            help="A study in YAML. Without one, a small study of synthetic graphs.",
        ),
    ] = None,
    folder: Annotated[
        Path | None,
        typer.Option("--out", metavar="DIR", help="Where to write. [default: results/<name>]"),
    ] = None,
    overrides: SetFlag = None,
    overwrite: Annotated[
        bool, typer.Option("--overwrite", help="Replace the results of another study in DIR.")
    ] = False,
) -> None:
    """Measure how fast and how accurate the spread functions are.

    Example: im bench-spread --set graphs=wiki-vote --set 'k=[10, 50]'
    """
    from im_cli.experiment.config.plugins import load_plugins
    from im_cli.experiment.names import safe_name
    from im_cli.experiment.spread_study import load_study, measure
    from im_cli.report.spread_study import write as report

    load_plugins()
    study = load_study(config, overrides or ())
    folder = folder or Path("results", safe_name(study.name))
    pending = measure(study)
    report.prepare_folder(study, folder, overwrite)
    measurements = []
    with progress("measurement") as show:
        show(0, study.measurement_count)
        for measurement in pending:
            measurements.append(measurement)
            show(len(measurements), study.measurement_count)
    rows = report.study_rows(measurements)
    warnings = (text for each in measurements for text in each.diffusion.graph.warnings)
    report.write_study(study, rows, folder, list(dict.fromkeys(warnings)))

    k, simulations = study.k[0], report.usual_simulations(study)
    _print([row for row in rows if row["k"] == k and row["simulations"] in (simulations, None)])
    out.print(f"Shown: k = {k}, {simulations:,} simulations. Times are on one thread.")
    out.print(f"Results: {folder} ({report.CSV_FILE}, {report.JSON_FILE}, {report.FIGURES}/)")


def _print(rows: list[dict[str, Any]]) -> None:
    width = max(len("Function"), *(len(row["function"]) for row in rows))
    line = f"  {{:<{width}}}  {{:>13}}  {{:>9}}  {{:>10}}  {{:>10}}".format
    for title, group in groupby(rows, lambda row: f"{row['graph']}, model {row['model']}"):
        out.print(one_line(title), style="bold")
        out.print(line("Function", "ms/evaluation", "Pearson", "Spread", "Reference"), style="dim")
        for row in group:
            milliseconds = f"{1000 * row['seconds_per_evaluation']:.5f}"
            pearson = "undefined" if row["pearson"] is None else f"{row['pearson']:.3f}"
            spreads = (f"{row[key]:.2f}" for key in ("mean_spread", "reference_spread"))
            out.print(line(row["function"], milliseconds, pearson, *spreads))
        out.print()
