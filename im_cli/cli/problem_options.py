"""The flags that say what is asked, made from the problem's declaration.

@takes_problem(without={"reach"})
def command(..., asked: dict[str, Any]) -> None: ...
"""

from collections.abc import Callable, Collection, Mapping
from typing import Annotated, Any

from pydantic.fields import FieldInfo

from im_cli.cli.flags import Command, flag_of, option, with_flags
from im_cli.cli.panels import AIM, LOG, MODEL, NODES, SEEDS
from im_cli.problem.options import LOG_KEYS, TABLE_KEYS, ModelOptions, ProblemOptions
from im_cli.sources.options import LogOptions

_PANELS = {  # The rest say who may be chosen.
    **dict.fromkeys(["value", "reach", "groups", "fair"], AIM),
    **dict.fromkeys(TABLE_KEYS, NODES),
    **dict.fromkeys([*ModelOptions.model_fields, "max_hop", "immune", "scenarios"], MODEL),
    **dict.fromkeys(LOG_KEYS, LOG),
}


def takes_problem(
    without: Collection[str] = (), chosen: str = SEEDS, helps: Mapping[str, str] | None = None
) -> Callable[[Command], Command]:
    """Give the command, as `asked`, the options that the user set, as the API's keywords.
    `chosen` heads those that say who may be chosen, and `helps` replace descriptions."""
    fields = ModelOptions.model_fields | ProblemOptions.model_fields
    flags = {
        key: _flag(key, field, chosen, (helps or {}).get(key))
        for key, field in fields.items()
        if key not in without
    }
    return lambda command: with_flags(command, "asked", flags, dict)


def takes_log_and_table(command: Command) -> Command:
    """Give the command, as `asked`, what the user set of the log's and the node table's options."""
    fields = LogOptions.model_fields | {key: ProblemOptions.model_fields[key] for key in TABLE_KEYS}
    flags = {key: _flag(key, field) for key, field in fields.items()}
    return with_flags(command, "asked", flags, dict)


def _flag(key: str, field: FieldInfo, chosen: str = SEEDS, help: str | None = None) -> Any:
    """Values arrive as text, and are checked where a config's are."""
    extra: Any = field.json_schema_extra
    kind: Any = bool if field.annotation is bool else str
    metavar, panel = extra and extra["metavar"], _PANELS.get(key, chosen)
    return Annotated[kind | None, option(flag_of(key), metavar, help or field.description, panel)]
