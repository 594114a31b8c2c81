import csv
import json
import re
import shutil
import subprocess

import pytest
from report.experiments.synthetic import HOSTILE, condition, results_of

import im_cli
from im_cli.cli.summary import print_summary
from im_cli.report.experiments.tables import runs_frame
from im_cli.report.experiments.write import TABLES, write_report
from im_cli.runtime.tables import unescape_cell


@pytest.fixture
def tables(tmp_path):
    def write(results):
        write_report(results, tmp_path, page=False)
        return {name: (tmp_path / name).read_text("utf-8") for name in TABLES}

    return write


def rows_of(text):
    return list(csv.DictReader(text.splitlines()))


def test_runs_csv_has_the_promised_columns_at_full_precision(tables):
    results = results_of((condition("a", swept={"k": 3}), [1 / 3, 2.0]), seeds=["007", 'x,"y'])
    first, second = rows_of(tables(results)["runs.csv"])
    promised = ["condition", "run", "k", "fitness", "spread", "generations", "seconds", "seeds"]
    assert list(first)[:8] == promised
    assert (float(first["spread"]), float(first["fitness"])) == (1 / 3, 1000 + 1 / 3)
    assert (second["run"], json.loads(second["seeds"])) == ("1", ["007", 'x,"y'])


def test_a_swept_key_never_replaces_a_column(tables):
    swept = {"spread": {"name": "mc"}, "spread.simulations": 5, "runs": 1, "k": 3}
    results = results_of((condition("a", 1, swept=swept), [7.0]))
    written = tables(results)
    (run,), (summary,) = rows_of(written["runs.csv"]), rows_of(written["summary.csv"])
    assert (run["spread"], run["spread.simulations"]) == ("7.0", "5")
    assert run["sweep.spread"] == summary["sweep.spread"] == '{"name": "mc"}'
    header = written["summary.csv"].splitlines()[0].split(",")
    assert len(header) == len(set(header))
    frame = runs_frame(results)
    assert list(frame.columns) == list(run)
    assert frame.groupby("sweep.spread")["spread"].mean().tolist() == [7.0]
    assert frame["seeds"][0] == ["0", "1", "2"]


@pytest.mark.parametrize("spreads", [[], [3.0], [3.0] * 5], ids=["empty", "one run", "all equal"])
def test_few_or_equal_runs_give_no_nan(tables, spreads):
    results = results_of((condition("a"), spreads), (condition("b"), spreads))
    written = tables(results)
    for text in written.values():
        assert not re.search(r"\b(nan|inf|infinity|none)\b", text, re.IGNORECASE)
    row = json.loads(written["summary.json"])["conditions"][1]
    assert (row["p_holm"], row["a12"]) == ((1, 0.5) if spreads else (None, None))
    assert len(runs_frame(results)["spread"]) == 2 * len(spreads)


def test_missing_trials_are_named(tables, tmp_path, capsys):
    pairs = (condition("a", 2), [1.0, 2.0]), (condition("b", 6), [1.0])
    results = results_of(*pairs, failures={("b", 4): "it broke"})
    written = tables(results)
    print_summary(results, tmp_path)
    for text in (written["summary.md"], capsys.readouterr().err):
        assert "Missing 5 of 8 trials" in text
        assert "b: runs 1-3, 5" in text and "b: run 4 failed: it broke" in text
    assert "Missing 5 of 8 trials" in written["summary.tex"]
    missing = json.loads(written["summary.json"])["missing"]
    assert [(m["run"], m["error"]) for m in missing if m["error"]] == [(4, "it broke")]


@pytest.mark.parametrize(("ratio", "shown"), [(0.99999, "0.999"), (0.29, "0.290"), (1.0, "1.000")])
def test_a_certified_ratio_is_never_rounded_up(tables, tmp_path, capsys, ratio, shown):
    results = results_of((condition("a", 2), [5.0, 6.0]), certified_ratio=1.0)
    results.trials[0] = results.trials[0].model_copy(update={"certified_ratio": ratio})
    written = tables(results)
    print_summary(results, tmp_path)
    for text in (written["summary.md"], written["summary.tex"], capsys.readouterr().out):
        assert f" {shown} " in text


def test_users_text_stays_text(tables):
    written = tables(results_of(*((condition(name, 1), [1.0]) for name in [*HOSTILE, "a\nb"])))
    for name in ("runs.csv", "summary.csv"):
        cells = [row["variant"] for row in csv.DictReader(written[name].splitlines(keepends=True))]
        assert "=1+1" not in cells
        assert list(map(unescape_cell, cells)) == [*HOSTILE, "a\nb"]
    rows = [line for line in written["summary.md"].splitlines() if line.startswith("|")]
    assert len({len(re.findall(r"(?<!\\)\|", row)) for row in rows}) == 1
    names = [row.split(" | ")[0][2:] for row in rows[2:]]
    assert names[:5] == ["&lt;b&gt;x&lt;/b&gt;", r"\$x\$", "=1+1", r"\_x", r"a\|b"]
    for escaped in (r"\$x\$", r"\_x", r"\$\textbackslash{}bad\{", r"{}[x]\&50\%"):
        assert f"\n{escaped} & " in written["summary.tex"]


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdflatex is not installed")
def test_the_latex_table_compiles(tables, tmp_path):
    names = [*filter(str.isascii, HOSTILE), "*~^#`--"]
    tables(results_of(*((condition(name), [1.0, 2.0]) for name in names)))
    (tmp_path / "paper.tex").write_text(
        r"\documentclass{article}\usepackage{booktabs}"
        r"\begin{document}\input{summary.tex}\end{document}"
    )
    command = ["pdflatex", "-halt-on-error", "-interaction=nonstopmode", "-draftmode", "paper.tex"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, timeout=120)
    assert done.returncode == 0, done.stdout


def test_the_terminal_shows_notes_and_no_control_characters(tmp_path, capsys):
    results = results_of((condition("[bold]a", 1), [1.0]), seeds=["\x1b[2J"], notes=["Sampled."])
    print_summary(results, tmp_path)
    printed = capsys.readouterr().out
    assert "[bold]a: Sampled." in printed
    assert r"\x1b[2J" in printed and "\x1b" not in printed


@pytest.mark.parametrize(
    ("keys", "columns"),
    [
        ({"k": 2}, ["Spread"]),
        ({"k": 2, "groups": "communities"}, ["Spread", "Worst group"]),
        ({"budget": 9, "cost": "degree"}, ["Spread", "Cost"]),
        ({"reach": 5}, ["Spread", "Cost"]),
    ],
)
def test_the_summary_shows_each_measure_that_the_problem_makes_count(keys, columns, tmp_path):
    config = {"graph": "karate", "algorithm": "random", "runs": 1, **keys}
    im_cli.run_experiment(
        config | {"evaluation": {"certificate": False}}, out=tmp_path, report=False
    )
    header = f"| Condition | Runs | {' | '.join(columns)} | Fitness |"
    assert header in (tmp_path / "summary.md").read_text()
