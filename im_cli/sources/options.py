"""What a user can say about a file, where its content does not say it."""

import re
from collections.abc import Mapping
from typing import Any, Literal, NamedTuple

from pydantic import Field, field_validator

from im_cli.registry import Options, canonical, flag_field

Format = Literal[
    "edge_list",
    "xlsx",
    "parquet",
    "matrix_market",
    "metis",
    "graphml",
    "gexf",
    "gml",
    "pajek",
    "json",
    "dl",
    "npz",
    "mat",
]
Shape = Literal[
    "edge_list",
    "two_mode_list",
    "matrix",
    "two_mode_matrix",
    "adjacency_lists",
    "sif",
    "transposed",
]
DateOrder = Literal["dmy", "mdy", "ymd"]

_DATE_ORDER = "How to read a date such as 03/04/24, in a log of adoptions or contacts."
_FORMAT_ALIASES = {
    **dict.fromkeys(["edgelist", "csv", "tsv", "txt", "snap", "konect"], "edge_list"),
    "mtx": "matrix_market",
    "net": "pajek",
}
DELIMITER_NAMES = {"tab": "\t", "comma": ",", "semicolon": ";", "space": " ", "\\t": "\t"}
_CONDITION = re.compile(r"([^<>=]*?[^<>=!\s])\s*(!=|>=|<=|==?|>|<)(.*)", re.S)


class Condition(NamedTuple):
    column: str
    comparison: str
    value: str

    @classmethod
    def parse(cls, text: str) -> "Condition":
        found = _CONDITION.fullmatch(text.strip())
        if not found:
            raise ValueError(f"must be like type=friend, year>2020 or sign!=-1, not '{text}'")
        return cls(found[1], found[2].replace("==", "="), found[3].strip())


class ReadingOptions(Options):
    """How to read a graph. What is left out is taken from the content."""

    directed: bool | None = Field(None, description="Whether an edge acts one way only.")
    reverse: bool = Field(False, description="Influence runs from target to source.")
    format: Format | None = Field(None, description="The file's format.")
    sheet: int | str | None = Field(
        None, description="A workbook's sheet, or one of several matrices: a name, or a number."
    )
    shape: Shape | None = Field(None, description="How a table holds the edges.")
    delimiter: str | None = Field(None, description="A character, tab, comma, semicolon or space.")
    header: bool | None = Field(None, description="Whether the first row is a header.")
    encoding: str | None = Field(None, description="The text's encoding, such as cp1252.")
    source_column: int | str | None = Field(None, description="A name, or a number from 1.")
    target_column: int | str | tuple[int | str, ...] | None = Field(
        None, description="The same; or several, as `to,cc,bcc` or `friend*`."
    )
    weight_column: int | str | None = Field(None, description="A name, or a number from 1.")
    time_column: int | str | None = Field(
        None, description="When each contact was, for the model contacts: a number or a date."
    )
    date_order: DateOrder | None = Field(None, description=_DATE_ORDER)
    within: int | str | None = Field(
        None, description="A column, such as a school, in each value of which ids are apart."
    )
    normalize: Literal["max", "incoming"] | None = Field(
        None, description="Divide weights by the largest, or by each target's incoming sum."
    )
    where: tuple[str, ...] = Field(
        (), description="Keep the rows that meet these conditions, such as type=friend or sign>0."
    )
    repeats: Literal["max", "sum"] = Field(
        "max", description="A repeated edge has its largest weight, or their sum or count."
    )

    @property
    def conditions(self) -> list[Condition]:
        return [Condition.parse(text) for text in self.where]

    @field_validator("where", mode="before", json_schema_input_type=str | list[str])
    @classmethod
    def _one_or_several(cls, given: Any) -> Any:
        if isinstance(given, Mapping):
            return [f"{column}={value}" for column, value in given.items()]
        return [given] if isinstance(given, str) else given or ()

    @field_validator("where")
    @classmethod
    def _one_spelling(cls, given: tuple[str, ...]) -> tuple[str, ...]:
        return tuple(sorted({"".join(Condition.parse(text)) for text in given}))

    @field_validator("shape", mode="before")
    @classmethod
    def _any_dashes(cls, name: Any) -> Any:
        return canonical(name) if isinstance(name, str) else name

    @field_validator("format", "normalize", "date_order", mode="before")
    @classmethod
    def _any_spelling(cls, name: Any) -> Any:
        if not isinstance(name, str):
            return name
        return _FORMAT_ALIASES.get(canonical(name), canonical(name))

    @field_validator("delimiter")
    @classmethod
    def _one_character(cls, given: str | None) -> str | None:
        if given is None:
            return None
        delimiter = DELIMITER_NAMES.get(given.lower(), given)
        if len(delimiter) != 1 or delimiter in '"\n\r':
            raise ValueError(f"must be one character, tab, comma, semicolon or space: '{given}'")
        return delimiter


class LogOptions(Options):
    """How to read a log of adoptions."""

    item_column: int | str | None = flag_field(
        "COLUMN", "What was taken up, or `none` for one item. Detected by default."
    )
    node_column: int | str | None = flag_field("COLUMN", "Who took it up. Detected by default.")
    adoption_time_column: int | str | None = flag_field(
        "COLUMN", "When: a number or a date, blank for never. Detected by default."
    )
    until: float | str | None = flag_field(
        "T", "When observation ended. By default at the log's last time."
    )
    date_order: DateOrder | None = flag_field("dmy|mdy|ymd", _DATE_ORDER)

    @field_validator("date_order", mode="before")
    @classmethod
    def _any_case(cls, name: Any) -> Any:
        return canonical(name) if isinstance(name, str) else name

    @field_validator("until", mode="before")
    @classmethod
    def _date_as_text(cls, given: Any) -> Any:
        return given if given is None or isinstance(given, int | float | str) else str(given)
