"""CSV that a spreadsheet opens without running users' text as a formula."""

import csv
import io
import re
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

# Text that already begins with apostrophes gets one more, so that the escape can be undone.
_FORMULA = re.compile(r"'*(?:[\t\r]|\s*[=+\-@])")


def escape_cell(value: Any) -> Any:
    return f"'{value}" if isinstance(value, str) and _FORMULA.match(value) else value


def unescape_cell(text: str) -> str:
    return text[1:] if text.startswith("'") and _FORMULA.match(text) else text


def csv_text(columns: Sequence[str], rows: Iterable[Mapping[str, Any]]) -> str:
    listed = list(rows)
    return csv_of_columns(columns, ([row.get(name) for row in listed] for name in columns))


def csv_of_columns(names: Iterable[str], columns: Iterable[Sequence[Any]]) -> str:
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(map(escape_cell, names))
    writer.writerows(zip(*(map(escape_cell, cells) for cells in columns), strict=True))
    return text.getvalue()
