"""What `im` offers, as lines of text, found only through the command and the public modules.

Each section gets a copy of `released`, with a copy of `released_0_2` inside it.
"""

import csv
import dataclasses
import inspect
import json
import re
import subprocess
import sys
from xml.etree import ElementTree

import im_cli
import im_cli.plugin

# Starting Python anew for each command would take longer than the commands.
_IN_ONE_PROCESS = """
import contextlib, io, json, runpy, sys
printed = []
for command in json.load(sys.stdin):
    sys.argv = ["im", *command.split()]
    with contextlib.redirect_stdout(io.StringIO()) as output:
        try:
            runpy.run_module("im_cli", run_name="__main__")
        except SystemExit as end:
            if end.code:
                sys.exit(f"im {command} ended with status {end.code}")
    printed.append(output.getvalue())
print(json.dumps(printed))
"""
_HOOKS = {
    "Mutation": ["replacement", "position"],
    "Initializer": ["individuals"],
    "Algorithm": ["select"],
    "Filter": ["nodes"],
    "SpreadFunction": ["spread"],
}
V0_2 = "released_0_2"
CLUB = "club.gml -p 0.3 --cost fee --groups team"
QUICK = "--time-limit 0.05"


def run(folder, *commands):
    """What each command prints. All must succeed."""
    done = subprocess.run(
        [sys.executable, "-c", _IN_ONE_PROCESS],
        cwd=folder,
        input=json.dumps(commands),
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)


def flags(folder):
    (overview,) = run(folder, "--help")
    commands = ["", *re.findall(r"^  (\S+)", overview.partition("Commands:")[2], re.M)]
    pages = run(folder, *(f"{command} --help" for command in commands))
    for command, page in zip(commands, pages, strict=True):
        for spellings in re.findall(r"^  (-.*?)(?:  |$)", page, re.M):
            for flag in re.findall(r"(?<!\S)--?\w[\w-]*", spellings):
                yield " ".join(["im", *command.split(), flag])


def config_keys(folder):
    """Keys, parts, options and choices; and the defaults, on which identities rest."""
    schema = json.loads(run(folder, "list --schema")[0])

    def walk(node, path):
        if "$ref" in node:
            yield from walk(schema["$defs"][node["$ref"].rpartition("/")[2]], path)
        for branch in [*node.get("anyOf", []), *filter(None, [node.get("items")])]:
            yield from walk(branch, path)
        for choice in node.get("enum", []):
            yield f"{path}: {choice}"
        options = dict(node.get("properties", {}))
        if "const" in options.get("name", {}):
            path += f"({options.pop('name')['const']})"
        for key, option in options.items():
            name, default = f"{path}.{key}".lstrip("."), option.get("default", {})
            yield name if isinstance(default, dict | list) else f"{name} = {json.dumps(default)}"
            yield name
            yield from walk(option, name)

    return walk(schema, "")


def python_names(_):
    for module in (im_cli, im_cli.plugin):
        for name in module.__all__:
            yield f"{module.__name__}.{name}"
            if inspect.isfunction(value := getattr(module, name)):
                yield from _parameters(name, value)
    for kind in (im_cli.Estimate, im_cli.Solution, im_cli.Graph, im_cli.Front):
        names = {*dir(kind), *(field.name for field in dataclasses.fields(kind))}
        for name in (name for name in names if not name.startswith("_")):
            yield f"{kind.__name__}.{name}"
            if callable(method := getattr(kind, name, None)):
                yield from _parameters(f"{kind.__name__}.{name}", method)
    for error in (im_cli.InputError, im_cli.StorageError):
        yield from (f"{error.__name__} is {base.__name__}" for base in error.__mro__[1:-1])
    for kind, hooks in _HOOKS.items():
        for hook in hooks:
            yield from _parameters(f"{kind}.{hook}", getattr(getattr(im_cli.plugin, kind), hook))


def python_calls(folder):
    """What no signature shows: the keywords behind `**`, and what the results hold."""
    examples = folder / V0_2 / "examples"
    reading = {"directed": False, "reverse": True, "format": "edge_list", "shape": "edge_list"}
    reading |= {"delimiter": "comma", "header": True, "encoding": "utf-8", "repeats": "max"}
    reading |= {"source_column": "source", "target_column": 2, "where": ["type=Undirected"]}
    town = im_cli.load_graph(examples / "campaign/ties.csv", **reading)
    weights = {"weight_column": "calls", "normalize": "max"}
    (folder / "calls.csv").write_text("source,target,calls\nAna,Bo,3\nBo,Cy,6\n")
    im_cli.load_graph(folder / "calls.csv", weighted=True, directed=True, **weights)
    yield from (f"load_graph({keyword})" for keyword in reading | weights)

    campaign = {"node_table": examples / "campaign/people.csv", "id_column": "id", "k": 2}
    campaign |= {"cost": "fee", "budget": 300, "value": "over_60", "groups": "district"}
    campaign |= {"require": ["CE-01"], "exclude": ["CE-02"], "eligible": "can_ask"}
    campaign |= {"acceptance": "says_yes", "p": 0.2}
    questions = [campaign, {"k": 1, "threshold": (0.3, 0.6)}, {"k": 1, "p": 0.1, "recovery": 0.5}]
    aims = [{"k": 1, "node_table": campaign["node_table"], "groups": "district", "fair": True}]
    aims += [{"reach": 2}]
    for function, fixed, asked in [
        (im_cli.solve, {"time_limit": 0.05}, questions + aims),
        (im_cli.estimate_spread, {"seeds": ["CE-01"]}, questions + aims),
        (im_cli.front, {"time_limit": 0.05}, questions),
    ]:
        results = [function(town, max_hop=2, **fixed, **keywords) for keywords in asked]
        yield from (f"{function.__name__}({key})" for keywords in asked for key in keywords)
        yield from _result(f"{function.__name__}()", results[0])


def _result(name, result):
    yield from (f"{name}.{each}" for each in dir(result) if not each.startswith("_"))
    yield from (f"{name} has the field {field.name}" for field in dataclasses.fields(result))
    for kind in ("Estimate", "Solution", "Front"):
        if isinstance(result, getattr(im_cli, kind)):
            yield f"{name} is {kind}"
    if hasattr(result, "points"):
        yield from _result(f"{name}.points[0]", result.points[0])
    if hasattr(result, "tables"):
        yield from _parameters(f"{name}.tables", result.tables)
        tables = result.tables()
        for table in ("seeds", "nodes", "steps"):
            yield from (f"{name}.tables().{table}: {column}" for column in getattr(tables, table))


def _parameters(name, function):
    for position, parameter in enumerate(inspect.signature(function).parameters.values()):
        yield f"{name}({parameter.name})"
        if parameter.kind is parameter.POSITIONAL_OR_KEYWORD:
            yield f"{name}({parameter.name}) is argument {position}"
        if parameter.default is not parameter.empty:
            yield f"{name}({parameter.name}) is optional"


def output_keys(folder):
    """The keys of all JSON and the columns of all tables."""
    printed = run(
        folder,
        "info edges.csv --json",
        "evaluate edges.csv --seeds n1 --json",
        "solve edges.csv -k 2 --json",
        "run study.yaml --out new --no-report",
        "filter study.yaml --set variants={} --out new/filter.json",
        "filter study.yaml --set variants={} --out new/filter.csv",
        "bench-spread configs/paper/claims_spread.yaml --out new/spread "
        "--set graphs=../../edges.csv --set models=wc --set seed_sets=3",
    )
    for command, text in zip(["info", "evaluate", "solve"], printed, strict=False):
        yield from _keys(json.loads(text), f"im {command} --json: ")
    new = folder / "new"
    yield from _file_keys(new, "*", "spread/*", "runs/ea/0.*")
    yield from (f"load_results: {column}" for column in im_cli.load_results(new))


def campaign_output_keys(folder):
    """The same for campaigns, thresholds and fronts, and for the folders of `--out`."""
    folder /= V0_2
    commands = {
        "solve --fair": f"solve {CLUB} {QUICK} --budget 5 --fair --no-what-if --out new/solve",
        "solve --threshold": f"solve club.gml {QUICK} -k 1 --threshold 0.5",
        "evaluate --groups": f"evaluate {CLUB} --seeds Bo --no-what-if --out new/evaluate",
        "front": f"front {CLUB} {QUICK} --budget 5 --out new/front",
    }
    printed = run(
        folder,
        *(f"{command} --json" for command in commands.values()),
        "run study.yaml --shard 0/2 --no-report --out new/run",
    )
    for name, text in zip(commands, printed, strict=False):
        yield from _keys(json.loads(text), f"im {name} --json: ")
    new = folder / "new"
    yield from _file_keys(new, "*/*", "run/runs/fair/0.*", "run/runs/front/0.*")
    yield from (path.relative_to(new).as_posix() for path in new.glob("*/[!.]*"))
    yield from (f"load_results: {column}" for column in im_cli.load_results(new / "run"))


def _file_keys(folder, *patterns):
    for path in (path for pattern in patterns for path in folder.glob(pattern)):
        name = path.relative_to(folder).as_posix()
        if path.suffix == ".json":
            yield from _keys(json.loads(path.read_text("utf-8")), f"{name}: ")
        elif path.suffix == ".csv":
            header = next(csv.reader(path.read_text("utf-8-sig").splitlines()))
            yield from (f"{name}: {column}" for column in header)
        elif path.suffix == ".gexf":
            attributes = ElementTree.parse(path).iterfind(".//{*}attribute")
            yield from (f"{name}: {attribute.get('title')}" for attribute in attributes)


def _keys(value, prefix):
    if isinstance(value, list):
        for item in value:
            yield from _keys(item, prefix)
    elif isinstance(value, dict):
        for key, item in value.items():
            yield prefix + key
            if key != "config":  # The user's own keys.
                yield from _keys(item, f"{prefix}{key}.")


def conditions(folder):
    """What each config of an experiment expands to."""
    paths = [
        path for path in folder.glob("configs/**/*.yaml") if "\ngraphs:" not in path.read_text()
    ]
    names = [path.relative_to(folder).as_posix() for path in paths]
    printed = run(folder, *(f"run {name} --dry-run" for name in names))
    for name, text in zip(names, printed, strict=True):
        yield f"{name}: {re.search(r'[0-9,]+ conditions?, [0-9,]+ trials?', text)[0]}"


def identities(folder, config):
    """A stored trial counts only while its condition keeps its identity."""
    run(folder, f"run configs/{config}.yaml --shard 0/1000 --no-report")
    stored = json.loads((folder / "results" / config / "experiment.json").read_text())
    return [f"{condition['name']}: {condition['identity']}" for condition in stored["conditions"]]


def plans(folder, *configs):
    """The conditions of several configs, with their identities. The shard holds no trial."""
    folder /= V0_2
    run(folder, *(f"run {name} --shard 999/1000 --no-report --out new/{name}" for name in configs))
    for name in configs:
        stored = json.loads((folder / "new" / name / "experiment.json").read_text())
        yield f"{name}: {len(stored['conditions'])} in all"
        for condition in stored["conditions"]:
            yield f"{name}: {condition['name']}, {condition['runs']} runs: {condition['identity']}"


SECTIONS = {
    **{find.__name__: find for find in (flags, config_keys, python_names, output_keys, conditions)},
    "quickstart": lambda folder: identities(folder, "quickstart"),
    "baselines": lambda folder: identities(folder, "baselines"),
    **{find.__name__: find for find in (python_calls, campaign_output_keys)},
    "synthetic_plans": lambda folder: plans(
        folder, "configs/quickstart.yaml", "configs/front.yaml", "examples/campaign/campaign.yaml"
    ),
    "dataset_plans": lambda folder: plans(
        folder, "configs/bandits.yaml", "configs/best.yaml", "configs/threshold.yaml"
    ),
}
