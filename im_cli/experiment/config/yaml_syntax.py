"""YAML text to plain data. It is built from the parser's events, so no tag can run code.

Scalars follow YAML 1.2, not PyYAML's 1.1: `1e9` is a number, and `no` or `2024-01-01` is text.
"""

import re
from collections.abc import Callable, Iterator
from typing import Any

import yaml

from im_cli.errors import InputError
from im_cli.experiment.config.document import Items, Section

MOST_NESTING = 20
MOST_VALUES = 100_000  # With every alias expanded.

_LOADER = getattr(yaml, "CSafeLoader", yaml.SafeLoader)
_WORDS = {"": None, "~": None, "null": None, "true": True, "false": False}
_INTEGER = re.compile(r"[-+]?(0|[1-9](_?[0-9]){0,39})")
_FLOAT = re.compile(r"[-+]?([0-9]+\.[0-9]*|\.[0-9]+|[0-9]+(?=[eE]))([eE][-+]?[0-9]+)?")
_MERGE_KEY = "<<"
_TOO_DEEP = f"nested more than {MOST_NESTING} levels deep."


def parse_yaml(text: str, origin: Callable[[int], str], faults: list[str]) -> Any:
    """The value of `text`. `origin` names a line; repeated keys are added to `faults`."""
    # Editors leave tabs on blank lines, and web pages put no-break spaces in indentation.
    text = re.sub(r"(?m)^[ \t\xa0]+(?=#|$)", "", text)
    text = re.sub(r"(?m)^[ \xa0]+|(?<=:)\xa0+", lambda found: " " * len(found[0]), text)
    if control := yaml.reader.Reader.NON_PRINTABLE.search(text):
        where = origin(text.count("\n", 0, control.start()) + 1)
        raise InputError(f"{where}: the character {control[0]!r} is not text. Is this a YAML file?")
    try:
        return _Builder(yaml.parse(text, _LOADER), origin, faults).document()
    except yaml.MarkedYAMLError as error:
        raise InputError(_explain(error, text.split("\n"), origin)) from None


def _explain(error: yaml.MarkedYAMLError, lines: list[str], origin: Callable[[int], str]) -> str:
    def line_of(mark: Any) -> int:
        return min(int(mark.line), len(lines) - 1) if mark else 0

    line = line_of(error.problem_mark)
    if re.match(r" *\t", lines[line]):
        return f"{origin(line + 1)}: this line is indented with a tab. Indent with spaces."
    if lines[line].startswith("```"):
        return f"{origin(line + 1)}: this is a Markdown fence, not YAML. Remove the ``` lines."
    if error.problem_mark and lines[line][error.problem_mark.column :].startswith("@"):
        return (
            f'{origin(line + 1)}: in YAML, a value that begins with @ needs quotes, as in "@FILE".'
        )
    if "nesting" in str(error.problem):  # The parser looks ahead, and may meet its own limit first.
        return f"{origin(line + 1)}: {_TOO_DEEP}"
    began = line_of(error.context_mark)
    context = f" ({error.context} from line {began + 1})" if error.context and began < line else ""
    return (
        f"{origin(line + 1)}: not valid YAML: {error.problem}{context}. "
        "Check the indentation, the brackets and quotes, and the space after each colon."
    )


def _scalar(event: yaml.ScalarEvent) -> Any:
    text = event.value
    if event.style or event.tag:  # Quoted, or marked as text.
        return text
    if _INTEGER.fullmatch(text):
        return int(text)
    return float(text) if _FLOAT.fullmatch(text) else _WORDS.get(text.lower(), text)


class _Builder:
    def __init__(
        self, events: Iterator[Any], origin: Callable[[int], str], faults: list[str]
    ) -> None:
        self.events, self.origin, self.faults = events, origin, faults
        self.anchors: dict[str, tuple[Any, int, int]] = {}  # The value, its size and its depth.
        self.values = 0
        self.deepest = 0

    def where(self, event: Any) -> str:
        return self.origin(event.start_mark.line + 1)

    def document(self) -> Any:
        found = None
        for event in self.events:
            if isinstance(event, yaml.NodeEvent):
                value = self.value(event, 0)
                if found is not None and value is not None:
                    raise InputError(f"{self.where(event)}: a second document. Remove the '---'.")
                found = found if value is None else value
        return found

    def count(self, event: Any, values: int, depth: int) -> None:
        self.values += values
        self.deepest = max(self.deepest, depth)
        if depth > MOST_NESTING:
            raise InputError(f"{self.where(event)}: {_TOO_DEEP}")
        if self.values > MOST_VALUES:
            raise InputError(
                f"{self.where(event)}: more than {MOST_VALUES:,} values, with aliases expanded."
            )

    def value(self, event: Any, depth: int) -> Any:
        if isinstance(event, yaml.AliasEvent):
            if event.anchor not in self.anchors:
                raise InputError(f"{self.where(event)}: no anchor &{event.anchor} ends above here.")
            value, size, height = self.anchors[str(event.anchor)]
            self.count(event, size, depth + height)
            return value
        if event.tag not in (None, "tag:yaml.org,2002:str"):
            raise InputError(f"{self.where(event)}: tags such as '{event.tag}' are not allowed.")
        values_before, deepest_before, self.deepest = self.values, self.deepest, 0
        self.count(event, 1, depth)
        if isinstance(event, yaml.ScalarEvent):
            value = _scalar(event)
        elif isinstance(event, yaml.SequenceStartEvent):
            value = Items()
            while not isinstance(item := next(self.events), yaml.SequenceEndEvent):
                value.put(self.value(item, depth + 1), self.where(item))
        else:
            value = self.mapping(Section(self.where(event)), depth + 1)
        if event.anchor:
            self.anchors[event.anchor] = value, self.values - values_before, self.deepest - depth
        self.deepest = max(self.deepest, deepest_before)
        return value

    def mapping(self, section: Section, depth: int) -> Section:
        inherited: list[Any] = []
        while not isinstance(event := next(self.events), yaml.MappingEndEvent):
            where = self.where(event)
            if not isinstance(event, yaml.ScalarEvent):
                raise InputError(f"{where}: a key must be plain text.")
            key, value = event.value, self.value(next(self.events), depth)
            if key == _MERGE_KEY:
                inherited += value if isinstance(value, list) else [value]
                if not all(isinstance(parent, Section) for parent in inherited):
                    raise InputError(f"{where}: '{_MERGE_KEY}' must be followed by a mapping.")
            elif key in section:
                first = section.origins[key]
                self.faults.append(f"{where}: {key}: repeated; it is also at {first}. Keep one.")
            else:
                section.put(key, value, where)
        for parent in inherited:
            for key in parent:
                if key not in section:
                    section.put(key, parent[key], parent.origins[key])
        return section
