import json

import pytest


def test_json_from_standard_input_with_flags(im):
    flags = ["--undirected", "--delimiter", ":", "--header", "--source-column", "y"]
    done = im("info", "-", "--json", *flags, input="x:y\na:b\nb:a\nc:c\n")
    facts = json.loads(done.stdout)
    assert len(facts.pop("fingerprint")) == 32
    assert facts == {
        "nodes": 3,
        "edges": 1,
        "directed": False,
        "self_loops_dropped": 1,
        "duplicates_dropped": 1,
        "warnings": [],
    }
    assert done.stderr.startswith("standard input: 3 nodes, 1 edge, undirected")


def test_labels_are_shown_as_text_and_weights_on_request(im):
    shown = im("info", "-", "--normalize", "max", input="[bold]x,b,2\nb,[bold]x,8\n").stdout
    assert "'[bold]x' (1)" in shown
    assert "0.25 to 1" in shown


def test_a_cached_graph_needs_no_heavy_library(im, tmp_path):
    env = {"PYTHONPROFILEIMPORTTIME": "1", "IM_CACHE_DIR": str(tmp_path / "cache")}

    def imported():
        lines = im("info", "karate", env=env).stderr.splitlines()
        return {line.rpartition("|")[2].strip() for line in lines}

    assert "networkx" in imported()
    assert not imported() & {"networkx", "pandas", "scipy", "numba"}


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["info", "edges.cvs"], "Did you mean 'edges.csv'"),
        (["info", "."], "is a folder"),
        (["info", "edges.csv", "--format", "dot"], "format: must be"),
        (["datasets", "amazon"], "IM_OFFLINE"),
    ],
)
def test_bad_input(im, tmp_path, arguments, message):
    (tmp_path / "edges.csv").write_text("1,2\n")
    assert message in im(*arguments, status=2).stderr


def test_datasets_says_where_each_one_is(im, tmp_path):
    (tmp_path / "amazon0302.txt").touch()
    rows = im("datasets", env={"IM_DATA_DIR": str(tmp_path)}).stdout.splitlines()
    assert rows[1].startswith("wiki-vote") and "not here" in rows[1]
    assert rows[4].endswith(str(tmp_path / "amazon0302.txt"))


def test_the_reading_can_be_checked_at_a_glance_and_warns_once(im):
    for _ in ("parsed", "cached"):
        done = im("info", "-", input="day,from,to,sign\n1,b,a,1\n2,a,b,-1\n")
        assert "'b' -> 'a'" in done.stdout and "'day', 'sign'" in done.stdout
        assert done.stderr.count("negative") == 1


def test_the_reverse_rows_of_a_dataset_are_not_repeats(im, shared):
    assert "repeated" not in im("info", "ca-grqc").stderr
