"""Filter files: what `im filter` writes and `from_file` reads."""

import csv
import io
import json
import logging
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
from pydantic import Field

from im_cli.errors import InputError
from im_cli.graph.graph import Graph
from im_cli.registry import UserFile
from im_cli.runtime.files import write_atomically
from im_cli.runtime.tables import csv_text, unescape_cell
from im_cli.runtime.text import decode_text
from im_cli.search.parts import Filter, filters
from im_cli.spread.diffusion import Diffusion

FORMAT_VERSION = 1

Row = dict[str, Any]

log = logging.getLogger(__name__)


def filter_rows(chosen: Filter, diffusion: Diffusion, k: int) -> list[Row]:
    """One row for each node that the filter keeps."""
    nodes = np.asarray(chosen.nodes(diffusion, k)).tolist()
    columns = {name: values.tolist() for name, values in chosen.columns(diffusion, k).items()}
    columns = {"node": diffusion.graph.labels.of(nodes), **columns}
    return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]


def write_filter_file(path: Path, chosen: Filter, diffusion: Diffusion, k: int) -> None:
    """JSON if the name ends in .json; else CSV, where each row repeats what it was made for."""
    rows = filter_rows(chosen, diffusion, k)
    origin = {
        "fingerprint": diffusion.graph.fingerprint,
        "model": _model_text(diffusion),
        "k": k,
        "format_version": FORMAT_VERSION,
    }
    if path.suffix.lower() == ".json":
        more = {"filter": chosen.spec(), "warnings": diffusion.graph.warnings, "nodes": rows}
        text = json.dumps(origin | more, indent=2) + "\n"
    else:
        text = csv_text([*rows[0], *origin], [row | origin for row in rows])
    write_atomically(path, text)


def _model_text(diffusion: Diffusion) -> str:
    return " ".join(str(value) for value in diffusion.model.identity().values())


@filters.register("from_file")
class FromFile(Filter):
    """Keeps the nodes in a file from `im filter`, or in any CSV with a `node` column."""

    path: UserFile = Field(description="The CSV or JSON file.")

    def nodes(self, diffusion: Diffusion, k: int) -> list[int]:
        graph = diffusion.graph
        if {str(row.get("fingerprint") or graph.fingerprint) for row in self._rows} - {
            graph.fingerprint
        }:
            raise InputError(
                f"{self.path} was made for another graph than {graph.name}, or for another "
                "reading of it (direction, weights). Make it again with `im filter`."
            )
        diffusion.memo(f"checked {self.path} {k}", lambda: self._warn_of_mismatch(diffusion, k))
        try:
            return [graph.labels.node(_as_known(row["node"], graph)) for row in self._rows]
        except InputError as error:
            raise InputError(f"{self.path}: {error}") from None

    def _warn_of_mismatch(self, diffusion: Diffusion, k: int) -> None:
        for key, here in (("model", _model_text(diffusion)), ("k", str(k))):
            if (there := str(self._rows[0].get(key) or here)) != here:
                log.warning("%s was made for %s = %s, not %s.", self.path.name, key, there, here)

    @cached_property
    def _rows(self) -> list[Row]:
        """Kept on the instance, so that it travels to workers which cannot see the file."""
        try:
            text = decode_text(self.path.read_bytes(), str(self.path))
        except OSError as error:
            raise InputError(f"Cannot read {self.path}: {error.strerror or error}.") from None
        try:
            rows = _json_rows(text) if text.lstrip().startswith("{") else _csv_rows(text)
            version = float(rows[0].get("format_version") or FORMAT_VERSION)
        except (ValueError, LookupError, TypeError, RecursionError, csv.Error):
            raise InputError(
                f"{self.path} is not a filter file: it needs a `node` column (in JSON, a list of "
                "`nodes`) with at least one node. `im filter` writes one."
            ) from None
        if version > FORMAT_VERSION:
            raise InputError(f"{self.path} has format {version:g}; upgrade im to read it.")
        return rows


def _as_known(label: str, graph: Graph) -> str:
    return label if graph.labels.find(label) is not None else label.strip()


def _json_rows(text: str) -> list[Row]:
    document = json.loads(text)
    return [document | {"node": str(row["node"])} for row in document.pop("nodes")]


def _csv_rows(text: str) -> list[Row]:
    """A spreadsheet may have saved it again, with its own separator and with blank rows."""
    for delimiter in ",;\t":
        rows = [row for row in csv.reader(io.StringIO(text), delimiter=delimiter) if any(row)]
        for number, row in enumerate(rows):
            if "node" in (header := [name.strip().lower() for name in row]):
                cells = (map(unescape_cell, r) for r in rows[number + 1 :])
                named = [dict(zip(header, values, strict=False)) for values in cells]
                return [row | {"node": row["node"]} for row in named]
    raise LookupError
