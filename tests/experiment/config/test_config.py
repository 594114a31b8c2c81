import codecs
import json
import random
from contextlib import suppress

import pytest

from im_cli.errors import InputError
from im_cli.experiment.config.keys import config_schema
from im_cli.experiment.config.plan import load_plan

BASE = "graph: wiki-vote\nk: 10\n"


@pytest.fixture
def plan_of(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def load(text, *overrides):
        (tmp_path / "c.yaml").write_bytes(text if isinstance(text, bytes) else text.encode())
        return load_plan("c.yaml", overrides)

    return load


@pytest.fixture
def error_of(plan_of):
    def load(text, *overrides):
        with pytest.raises(InputError) as caught:
            plan_of(text, *overrides)
        return str(caught.value)

    return load


def only(plan):
    (planned,) = plan.conditions
    return planned.condition


def test_the_defaults_are_the_basic_ea(plan_of):
    plan = plan_of(BASE)
    c = only(plan)
    assert (plan.name, c.runs, c.seed, c.evaluation.simulations) == ("c", 10, 0, 10_000)
    names = [part.name for part in (c.model, c.algorithm, c.spread, c.filter, *c.mutations)]
    assert names == ["wc", "ea", "mc_max_hop", "none", "global_random"]


def test_numbers_and_names_as_people_write_them(plan_of):
    c = only(
        plan_of(
            "graph: {dataset: Wiki-Vote, reverse: no}\nk: 010\nmodel: {name: IC, p: 1e-2}\n"
            "spread: MC-Max-Hop\nevaluation: {simulations: 1e9}\nseed: 1_000\nfilter: None\n"
        )
    )
    assert (c.k, c.model.p, c.evaluation.simulations, c.seed) == (10, 0.01, 10**9, 1000)
    assert (c.graph.dataset, c.graph.reverse, c.spread.name) == ("wiki-vote", False, "mc_max_hop")


@pytest.mark.parametrize("name", ["2024-01-01", "no", "007", "12", "1:30"])
def test_a_name_stays_as_typed(plan_of, name):
    assert plan_of(f"{BASE}name: {name}").name == name


@pytest.mark.parametrize(
    "saved",
    [
        lambda text: codecs.BOM_UTF8 + text.encode(),
        lambda text: text.encode("utf-16"),
        lambda text: text.replace("\n", "\r\n").encode("cp1252"),
        lambda text: text.replace("\n", "\r"),
        lambda text: text.replace(": ", ":\t").replace("\n", "\t\n\t\n"),
        lambda text: text.replace("  ", "\xa0\xa0"),
        lambda text: f"---\n{text}---\n",
    ],
)
def test_the_way_of_saving_changes_nothing(plan_of, saved):
    text = f"{BASE}name: café\nmodel:\n  name: ic\n  p: 0.2\n"
    assert plan_of(saved(text)) == plan_of(text)


def test_anchors_and_merges(plan_of):
    plan = plan_of(f"{BASE}variants:\n  a: &a {{k: 3, seed: 1}}\n  b: {{<<: *a, k: 4}}\n")
    assert [(c.condition.k, c.condition.seed) for c in plan.conditions] == [(3, 1), (4, 1)]


def test_all_errors_are_listed_once_with_their_lines(error_of):
    lines = error_of(
        "graph: wiki-vote\nk: 10\nk: 20\nsweeps: {}\nmodel:\n  name: ic\n  p: 1.5\n"
        "mutations:\n  - global_random\n  - global_radnom\nsweep:\n  seed:\n    - 1\n    - -2\n"
    ).splitlines()
    assert lines[0] == "The config has 5 errors:"
    for start, words in [
        ("c.yaml:3: k:", "c.yaml:2"),
        ("c.yaml:4: sweeps:", "Did you mean 'sweep'?"),
        ("c.yaml:7: model.p:", "between 0 and 1"),
        ("c.yaml:10: mutations.1:", "Did you mean 'global_random'?"),
        ("c.yaml:14: seed:", "not -2"),
    ]:
        assert any(line.strip().startswith(start) and words in line for line in lines), start


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("", "c.yaml: k: this key is required"),
        (f"```yaml\n{BASE}```\n", "c.yaml:1: this is a Markdown fence"),
        ("1 2\n3 4\n", "not a config"),
        (f"{BASE}model:\n\tname: ic\n", "c.yaml:4: this line is indented with a tab"),
        (f"{BASE}model: [wc\nruns: 2\n", "from line 3"),
        (f"{BASE}---\nk: 3\n", "c.yaml:4: a second document"),
        (f"{BASE}runs: true\n", "c.yaml:3: runs:"),
        (f"{BASE}spread.max_hop: 2\n", "Write spread: {max_hop: ...}"),
        (f"{BASE}name: !!python/name:os.getcwd\n", "c.yaml:3: tags such as"),
        ("graph: absent.csv\nk: 1\n", "c.yaml:1: graph: There is no file"),
        (f"{BASE}sweep: {{k: 5}}\n", "sweep.k: give a list"),
        (f"{BASE}sweep: {{k: []}}\n", "sweep.k: give a list"),
        (f"{BASE}sweep: [k]\n", "c.yaml:3: sweep:"),
        (f"{BASE}sweep: {{model: [wc, WC]}}\n", "WC is repeated"),
        (f"{BASE}sweep: {{spread.maxhop: [1]}}\n", "c.yaml:3: spread.maxhop: unknown key. Did"),
        (f"{BASE}sweep: {{name: [a, b]}}\n", "cannot be set by a sweep"),
        (f"{BASE}sweep: {{k: [1]}}\nvariants: {{a: {{k: 2}}}}\n", "which the sweep also sets"),
        (
            f"{BASE}sweep: {{algorithm.elites: [2]}}\nvariants: {{a: {{}}, b: {{algorithm: imm}}}}",
            "(in variant 'b')",
        ),
        (f"{BASE}variants: {{basic: {{}}}}\nbaseline: basc\n", "Did you mean 'basic'?"),
    ],
)
def test_a_fault_is_named(error_of, text, expected):
    assert expected in error_of(text)


BOMB = "a0: &a0 [x, x, x, x, x]\n" + "".join(
    f"a{n + 1}: &a{n + 1} [{', '.join([f'*a{n}'] * 9)}]\n" for n in range(12)
)
CHAIN = "a0: &a0 [x]\n" + "".join(f"a{n + 1}: &a{n + 1} [*a{n}]\n" for n in range(300))
HUNDRED = list(range(1, 101))


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (BASE + "#" * (1 << 20), "larger than 1 MiB"),
        ("k: " + "[" * 100_000, "20 levels"),
        (CHAIN, "20 levels"),
        (BOMB, "100,000 values"),
        ("k: &k [*k]", "no anchor"),
        (f"{BASE}sweep: {{k: {HUNDRED}, seed: {HUNDRED}, runs: {HUNDRED}}}", "limit is 10,000"),
        (f"{BASE}runs: 1e6\nsweep: {{k: [1, 2]}}", "limit is 1,000,000"),
    ],
    ids=["size", "nesting", "chain", "bomb", "cycle", "conditions", "trials"],
)
def test_limits(error_of, text, expected):
    assert expected in error_of(text)


def test_a_mangled_config_gives_a_plan_or_a_clear_error(plan_of):
    text = (
        f"{BASE}model: {{name: ic, p: 0.1}}\nmutations: [global_random]\nplugins: []\n"
        "sweep:\n  spread.max_hop: [1, 2]\nvariants:\n  a: &a {filter: none}\n  b: *a\n"
        "baseline: a\n"
    )
    rng, accepted = random.Random(0), 0
    pieces = [*"{}[]:,.-&*!|>'\"#?%\n\t \x01é1", "null", "<<", "true", "1e999", ""]
    for _ in range(600):
        at = rng.randrange(len(text))
        with suppress(InputError):
            plan_of(text[:at] + rng.choice(pieces) + text[at + rng.choice([0, 1, 4]) :])
            accepted += 1
    assert 0 < accepted < 600


def test_a_missing_config_suggests_its_neighbour(plan_of):
    plan_of(BASE)
    with pytest.raises(InputError, match=r"Did you mean 'c\.yaml'"):
        load_plan("c.yml")


def test_variants_are_crossed_with_the_sweep(plan_of):
    plan = plan_of(
        "graph: wiki-vote\nruns: 3\nsweep: {k: [1, 2], model: [wc, {name: ic, p: 0.5}]}\n"
        "variants: {basic: null, long: {algorithm.generations: 500, runs: 1}}\n"
    )
    points = ["k=1,model=wc", "k=1,model=ic(p=0.5)", "k=2,model=wc", "k=2,model=ic(p=0.5)"]
    assert [c.name for c in plan.conditions] == [
        f"{variant},{point}" for variant in ("basic", "long") for point in points
    ]
    last = plan.conditions[-1]
    assert (last.variant, last.swept) == ("long", {"k": 2, "model": {"name": "ic", "p": 0.5}})
    assert (last.condition.algorithm.generations, last.condition.model.p) == (500, 0.5)
    assert len(plan.trials()) == 4 * 3 + 4


GENERATED = "graph: {generator: barabasi_albert, nodes: 50, edges_per_node: 2}\nk: 1\n"
SMALL_EA = f"{BASE}algorithm: {{name: ea, population_size: 20}}\n"


@pytest.mark.parametrize(
    ("text", "overrides", "same_as"),
    [
        (BASE, ["spread.max_hop=2"], f"{BASE}spread: {{name: mc_max_hop, max_hop: 2}}"),
        (f"{BASE}model: ic", ["model.p=1e-1"], f"{BASE}model: {{name: ic, p: 0.1}}"),
        (BASE, ["model=ic", "model.p=0.1"], f"{BASE}model: {{name: ic, p: 0.1}}"),
        (BASE, ["model.p=0.1", "model=ic"], f"{BASE}model: {{name: ic, p: 0.1}}"),
        (BASE, ["evaluation.max_hop=2"], f"{BASE}evaluation: {{max_hop: 2}}"),
        (BASE, ["algorithm={population_size: 20}"], SMALL_EA),
        (SMALL_EA, ["algorithm=EA"], SMALL_EA),
        (SMALL_EA, ["algorithm=celf"], f"{BASE}algorithm: celf"),
        (SMALL_EA, ["algorithm.name=celf"], f"{BASE}algorithm: celf"),
        (BASE, ["mutations=best_swap"], f"{BASE}mutations: [best_swap]"),
        (BASE, ["graph.reverse=true"], "graph: {dataset: wiki-vote, reverse: true}\nk: 10"),
        (GENERATED, ["graph.dataset=ca-grqc"], "graph: ca-grqc\nk: 1"),
        (GENERATED, ["graph=ca-grqc"], "graph: ca-grqc\nk: 1"),
        (GENERATED, ["graph.nodes=60"], GENERATED.replace("50", "60")),
        (f"{BASE}sweep: {{k: [1, 2]}}", ["k=7"], "graph: wiki-vote\nk: 7"),
        (f"{BASE}sweep: {{k: [1, 2]}}", ["sweep={}"], BASE),
        (f"{BASE}sweep: {{k: [1, 2]}}", ["k=7", "sweep={}"], "graph: wiki-vote\nk: 7"),
        (BASE, ["sweep.evaluation.max_hop=[2]"], f"{BASE}evaluation: {{max_hop: 2}}"),
        (f"{BASE}sweep: {{model.p: [0.1], model: [ic]}}", [], f"{BASE}model: {{name: ic, p: 0.1}}"),
        (
            f"{BASE}sweep: {{model: [ic]}}\nvariants: {{a: {{model: {{p: 0.1}}}}}}",
            [],
            f"{BASE}model: {{name: ic, p: 0.1}}",
        ),
    ],
)
def test_an_override_equals_writing_it_out(plan_of, text, overrides, same_as):
    assert only(plan_of(text, *overrides)) == only(plan_of(same_as))


@pytest.mark.parametrize(
    ("override", "expected"),
    [
        ("k", "write KEY=VALUE"),
        ("k=", "write KEY=VALUE"),
        (".k=1", "is not a key"),
        ("k=ten", "--set k=ten: k:"),
        ("k.x=1", "--set k.x=1: k:"),
        ("k=[1", "not valid YAML"),
        ("run=1", "--set run=1: run: unknown key. Did you mean 'runs'?"),
        ("spread.hops=1", "--set spread.hops=1: spread.hops: unknown key."),
        ("mutations.x=1", "Give the whole list"),
    ],
)
def test_a_bad_override_is_named(error_of, override, expected):
    assert expected in error_of(BASE, override)


def test_an_override_that_a_variant_replaces_is_reported(plan_of, caplog):
    plan_of(f"{BASE}variants: {{a: {{}}, b: {{seed: 1}}}}", "seed=5", "runs=2")
    assert [record.getMessage()[:50] for record in caplog.records] == [
        "--set seed=5 does not reach 1 of the 2 conditions:"
    ]


def test_files_start_from_the_config_or_from_the_shell(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "configs").mkdir()
    for name in ("configs/a.txt", "b.txt"):
        (tmp_path / name).write_text("1 2\n")
    (tmp_path / "configs/c.yaml").write_text("graph: {path: a.txt, directed: false}\nk: 1")
    graphs = [
        only(load_plan("configs/c.yaml", overrides)).graph
        for overrides in ([], ["graph.path=b.txt"], ["graph=b.txt"])
    ]
    assert [(graph.path, graph.directed) for graph in graphs] == [
        (tmp_path / "configs/a.txt", False),
        (tmp_path / "b.txt", False),
        (tmp_path / "b.txt", None),
    ]


def test_names_are_single_distinct_path_components():
    names = [
        "../up",
        "/root",
        "..",
        ".",
        "",
        "a\\b",
        "CON",
        "x" * 999,
        "é" * 999,
        "ea",
        "EA",
        "a/b",
    ]
    plan = load_plan({"graph": "facebook", "k": 1, "variants": dict.fromkeys(names)})
    given = [condition.name for condition in plan.conditions]
    assert len({name.casefold() for name in given}) == len(names)
    for name in given:
        assert name.strip(".") == name != "CON"
        assert 0 < len(name.encode()) < 200
        assert not set(name) & set("/\\")
    for name in filter(None, names):
        folder = load_plan({"graph": "facebook", "k": 1, "name": name}).default_folder
        assert (folder.parent.name, len(folder.parts)) == ("results", 2)
        assert folder.name != ".."


def test_the_schema_has_every_key():
    schema = json.loads(json.dumps(config_schema()))
    assert {"graph", "k", "algorithm", "sweep", "plugins"} <= schema["properties"].keys()
    assert "population_size" in str(schema["properties"]["algorithm"])
    assert schema["additionalProperties"] is False
