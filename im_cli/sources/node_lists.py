"""Lists of nodes as people give them: in a file, or on one line."""

import csv
import json
import re
from collections.abc import Callable
from pathlib import Path

from im_cli.errors import InputError
from im_cli.runtime.tables import unescape_cell

# Within the first rows, a cell `node` beside another.
_HEADER = re.compile(
    r'(?i)\s*(?:.*\n\s*){0,4}?(?:"?node"? *([,;\t])|.*([,;\t]) *"?node"? *(?:\2|\n))'
)


def read_node_list(path: Path, of_plan: str = "sources", may_be_empty: bool = False) -> list[str]:
    """One label a line; or a table with a `node` column; or JSON with a list of `seeds`, or else
    that list `of_plan` to block. Even if it `may_be_empty`, it must be such a table or list."""
    if (labels := _labels_in(path, of_plan)) is None or not (labels or may_be_empty):
        raise InputError(
            f"{path} lists no nodes. Give one a line, a table with a `node` column, or JSON with "
            "a list of `seeds`."
        )
    return labels


def _labels_in(path: Path, of_plan: str) -> list[str] | None:
    from im_cli.sources.readers.node_files import node_reading, table_or_text
    from im_cli.sources.tables.text_table import TextTable

    reading = node_reading(str(path), source_column="node")
    content = table_or_text(path, reading)
    if not isinstance(content, str):
        table = content
    elif content.lstrip().startswith("{") or path.suffix.lower() == ".json":
        return _in_json(content, of_plan)
    elif header := _HEADER.match(content[: 2**16]):
        if "\n" not in content.strip():
            return []
        reading = node_reading(str(path), source_column="node", delimiter=header[1] or header[2])
        table = TextTable(content, reading, has_comments=False)
    else:
        return _in_lines(content) or None
    column = table.find("node", "nodes")
    return [unescape_cell(cell) for row in table.rows() if (cell := row.cell(column))]


def split_labels(text: str, is_label: Callable[[str], bool]) -> list[str]:
    """Labels between commas, with quotes around one that holds a comma."""
    if is_label(text):
        return [text]
    (cells,) = csv.reader([" ".join(text.splitlines())], skipinitialspace=True)
    return [cell if is_label(cell) else cell.strip() for cell in cells if cell.strip()]


def _in_json(text: str, of_plan: str) -> list[str] | None:
    try:
        found = json.loads(text)
    except (ValueError, RecursionError):
        return None
    if isinstance(found, dict):
        found = found.get("seeds", found.get(of_plan))
    return [str(node) for node in found] if isinstance(found, list) else None


def _in_lines(text: str) -> list[str]:
    lines = [line.strip() for line in text.split("\n") if line.strip()]
    # A spreadsheet puts quotes around a cell that holds a comma.
    lines = [x[1:-1].replace('""', '"') if x[0] == x[-1] == '"' else x for x in lines]
    return lines[len(lines) > 1 and lines[0].lower() == "node" :]
