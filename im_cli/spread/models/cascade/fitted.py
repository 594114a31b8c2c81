"""Independent cascade with chances that are learned from a log of adoptions."""

from dataclasses import replace
from typing import Any, ClassVar

import numpy as np
from pydantic import Field, model_validator

from im_cli.errors import InputError
from im_cli.graph.graph import Floats, Graph
from im_cli.registry import Options, UserFile
from im_cli.runtime.doubts import warn
from im_cli.sources.options import LogOptions
from im_cli.spread.model import models
from im_cli.spread.models.cascade.model import ONE_TRY, Cascade


class _LogFile(Options):
    adoptions: UserFile | None = Field(  # None while Python's DataFrame stands in for it.
        description="The log: a table of who took up what and when."
    )


@models.register("fitted")
class Fitted(Cascade, LogOptions, _LogFile):
    """Independent cascade with each edge's probability learned from past adoptions."""

    full_name: ClassVar[str] = "independent cascade, fitted to a log"

    @model_validator(mode="before")
    @classmethod
    def _learns_its_p(cls, values: Any) -> Any:
        if isinstance(values, dict) and "p" in values:
            raise ValueError("fitted takes no p: it learns that. Give p or adoptions, not both.")
        if isinstance(values, dict) and "adoptions" not in values:
            raise ValueError("fitted needs adoptions (--adoptions): the log to learn from.")
        return values

    def in_words(self) -> str:
        return ONE_TRY + (
            "Each edge's chance was learned from past adoptions.\n"
            "Intervals and certificates take those chances as true, and leave out their error."
        )

    def join(self, graph: Graph, frame: Any = None) -> Graph:
        from im_cli.learning.findings import learn
        from im_cli.learning.verdict import doubts
        from im_cli.sources.adoptions import read_log

        if frame is None and self.adoptions is None:
            raise InputError("The model fitted needs adoptions: the log to learn from.")
        graph, log = read_log(graph, self.adoptions or frame, self)
        warnings = [f"{log.name}: {doubt}" for doubt in doubts(learn(graph, log))]
        for warning in warnings:
            warn(warning)
        return replace(graph, logs={**graph.logs, self: log}, warnings=(*warnings, *graph.warnings))

    def probabilities(self, graph: Graph) -> Floats:
        from im_cli.learning.findings import learn

        return learn(graph, graph.logs[self]).probabilities

    def node_data(self, graph: Graph) -> Floats:
        """The log's digest. The chances would differ in their last bits between machines."""
        return np.frombuffer(graph.logs[self].digest.encode(), np.uint8).astype(float)
