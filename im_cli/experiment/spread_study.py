"""How fast each spread function is, and how well it agrees with full Monte Carlo."""

import statistics
import time
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any

import numpy as np
from pydantic import Field, ValidationInfo, field_validator

from im_cli.errors import InputError
from im_cli.experiment.config.document import located, refusal, validate
from im_cli.experiment.config.overrides import Change, apply_changes
from im_cli.experiment.config.yaml_file import read_config
from im_cli.graph.graph import Floats, Nodes
from im_cli.registry import Options
from im_cli.runtime.cache import digest
from im_cli.runtime.threads import using_jobs
from im_cli.search.spread_functions import MonteCarlo, Simulations, SpreadFunction, spread_functions
from im_cli.sources.source import GraphSource
from im_cli.spread.diffusion import Diffusion
from im_cli.spread.model import Model, needs_of
from im_cli.spread.models import models as model_registry

SMALL_STUDY = {
    "name": "bench-spread",
    "graphs": [{"generator": "barabasi_albert", "edges_per_node": edges} for edges in (1, 3, 5)],
    "simulations": [10, 100, 1000],
    "k": [5, 10, 20],
    "reference_simulations": 2000,
}

_SHORTEST_TIMING = 0.02  # Seconds. Quicker passes are repeated, or the clock's noise would show.


class SpreadStudy(Options):
    """Every combination of the lists is measured. A single value stands for a list of one."""

    name: str = Field(min_length=1, description="Names the folder of results.")
    graphs: list[GraphSource]
    models: list[Annotated[Model, model_registry]] = Field(
        default_factory=lambda: ["wc", {"name": "ic", "p": 0.1}], validate_default=True
    )
    spreads: list[Annotated[SpreadFunction, spread_functions]] = Field(
        default_factory=lambda: ["mc", {"name": "mc_max_hop", "max_hop": 2}, "two_hop"],
        validate_default=True,
    )
    simulations: list[Simulations] = Field([100])
    k: list[Annotated[int, Field(ge=1)]] = Field([5])
    seed_sets: int = Field(100, ge=3, le=100_000, description="Random seed sets for each k.")
    reference_simulations: Simulations = 10_000
    seed: int = Field(0, ge=0)

    @field_validator("graphs", "models", "spreads", "simulations", "k", mode="before")
    @classmethod
    def _as_list(cls, given: Any) -> Any:
        values = given if isinstance(given, list | tuple) else [given]
        if not values or any(value is None or isinstance(value, bool) for value in values):
            raise ValueError("give one value or a list of them, without true, false or null")
        return values

    @field_validator("graphs", "models", "spreads", "simulations", "k")
    @classmethod
    def _distinct(cls, values: list[Any], info: ValidationInfo) -> list[Any]:
        distinct = list(dict.fromkeys(values))
        return sorted(distinct) if info.field_name in ("simulations", "k") else distinct

    @field_validator("spreads")
    @classmethod
    def _counts_come_from_the_grid(cls, spreads: list[SpreadFunction]) -> list[SpreadFunction]:
        if any("simulations" in function.model_fields_set for function in spreads):
            raise ValueError("give the counts under the study's own key, simulations")
        return spreads

    def functions(self) -> list[SpreadFunction]:
        """Each spread function; one that simulates, once for each count."""
        functions: list[SpreadFunction] = []
        for function in self.spreads:
            if hasattr(function, "simulations"):
                counts = ({"simulations": count} for count in self.simulations)
                functions += [function.model_copy(update=count) for count in counts]
            else:
                functions.append(function)
        return functions

    @property
    def measurement_count(self) -> int:
        return len(self.graphs) * len(self.models) * len(self.k) * len(self.functions())

    def config(self) -> dict[str, Any]:
        """The study as a config spells it, with every default."""
        spreads = [spec_without_count(function) for function in self.spreads]
        return self.model_dump(mode="json") | {"spreads": spreads}


@dataclass(frozen=True)
class Measurement:
    """One spread function on the seed sets of one graph, model and k."""

    graph: int  # Its position in the study's list.
    diffusion: Diffusion
    function: SpreadFunction
    k: int
    seconds_per_evaluation: float
    setup_seconds: float
    mean_spread: float
    reference_spread: float
    pearson: float | None


def spec_without_count(function: SpreadFunction) -> dict[str, Any]:
    return {key: value for key, value in function.spec().items() if key != "simulations"}


def load_study(path: Path | None, overrides: Sequence[str] = ()) -> SpreadStudy:
    """The study in this file, or else the small one, after `--set` overrides."""
    faults: list[str] = []
    config = read_config(path, faults) if path else located(SMALL_STUDY, "the default study")
    if "graph" in config and "graphs" not in config:
        raise InputError(
            f"{path} has `graph`, so it is a config for `im run`. "
            "One for `im bench-spread` lists `graphs`."
        )
    if path and "name" not in config:
        config.put("name", path.stem, config.origin)
    folder = path.absolute().parent if path else Path.cwd()
    for override in overrides:
        config = apply_changes(SpreadStudy, config, [Change.from_flag(override)], folder)
    study = validate(SpreadStudy, config, folder, faults)
    if study is None or faults:
        raise refusal(faults)
    return study


def measure(study: SpreadStudy) -> Iterator[Measurement]:
    """The measurements, made as they are asked for. Bad input is refused by the call itself."""
    diffusions = [_diffusions(study, source) for source in study.graphs]
    return (
        measurement
        for position, of_graph in enumerate(diffusions)
        for diffusion in of_graph
        for measurement in _measure(study, position, diffusion)
    )


def pearson(first: Floats, second: Floats) -> float | None:
    """None if either side is constant, rounding errors aside: there is no correlation then."""
    if any(np.ptp(values) <= 1e-12 * np.abs(values).max() for values in (first, second)):
        return None
    return float(np.corrcoef(first, second)[0, 1])


def _diffusions(study: SpreadStudy, source: GraphSource) -> list[Diffusion]:
    graph = source.load(*needs_of(study.models))
    for model in study.models:
        graph = model.join(graph)
    if max(study.k) > graph.node_count:
        raise InputError(f"k is {max(study.k)}, but {graph.name} has {graph.node_count:,} nodes.")
    return [Diffusion.of(graph, model) for model in study.models]


def _measure(study: SpreadStudy, position: int, diffusion: Diffusion) -> Iterator[Measurement]:
    def rng(*purpose: Any) -> np.random.Generator:
        """A stream of its own, which the rest of the grid does not affect."""
        return np.random.default_rng(int(digest([study.seed, *purpose]), 16))

    nodes, model = diffusion.graph.node_count, diffusion.model.identity()
    full = MonteCarlo(simulations=study.reference_simulations)
    warm: set[str] = set()
    for k in study.k:
        picker = rng("seed sets", nodes, k)
        sets = np.array([picker.choice(nodes, k, replace=False) for _ in range(study.seed_sets)])
        sets = sets.astype(np.int32)
        reference = full.fitness(diffusion, k, rng("reference", model, k))(sets)
        for function in study.functions():
            if function.name not in warm:  # Compiles its kernels, and builds the model's tables.
                function.fitness(diffusion, k, rng("warm-up"))(sets[:2])
                warm.add(function.name)
            stream = rng("function", model, k, function.identity())
            values, setup, seconds = _timed(function, diffusion, sets, stream)
            if not np.isfinite(values).all():
                raise InputError(f"The spread function {function.name} gave NaN or infinity.")
            yield Measurement(
                graph=position,
                diffusion=diffusion,
                function=function,
                k=k,
                seconds_per_evaluation=seconds / len(sets),
                setup_seconds=setup,
                mean_spread=float(values.mean()),
                reference_spread=float(reference.mean()),
                pearson=pearson(values, reference),
            )


def _timed(
    function: SpreadFunction, diffusion: Diffusion, sets: Nodes, rng: np.random.Generator
) -> tuple[Floats, float, float]:
    """The values of the first pass over `sets`, the set-up time, and the median time of a pass."""
    with using_jobs(1):
        start = time.perf_counter()
        fitness = function.fitness(diffusion, sets.shape[1], rng)
        ready = time.perf_counter()
        values = fitness(sets)
        passes = [time.perf_counter() - ready]
        while (before := time.perf_counter()) < ready + _SHORTEST_TIMING:
            fitness(sets)
            passes.append(time.perf_counter() - before)
    return values, ready - start, statistics.median(passes)
