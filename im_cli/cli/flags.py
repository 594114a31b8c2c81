"""The flags that several commands share."""

import functools
import inspect
from collections.abc import Callable, Mapping
from types import MappingProxyType
from typing import Annotated, Any

import typer

from im_cli.cli.panels import EFFORT, OUTPUT

Command = Callable[..., None]


def flag_of(key: str) -> str:
    return f"-{key}" if len(key) == 1 else f"--{key.replace('_', '-')}"


def option(name: str, metavar: str | None, help: str | None, panel: str, **more: Any) -> Any:
    return typer.Option(name, metavar=metavar, help=help, rich_help_panel=panel, **more)


JobsFlag = Annotated[
    int | None,
    option("--jobs", "N", "How many threads to use. [default: all cores]", EFFORT, min=1),
]
SetFlag = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="KEY=VALUE", help="Change a key of the config. May be repeated."),
]
JsonFlag = Annotated[bool, option("--json", None, "Print JSON.", OUTPUT)]

_EFFORT = {
    "time_limit": Annotated[
        float | None,
        option("--time-limit", "S", "Seconds to spend once the graph is loaded.", EFFORT),
    ],
    "confidence": Annotated[
        float,
        option(
            "--confidence",
            "C",
            "How sure the certificate must be, and that --reach is met.",
            EFFORT,
        ),
    ],
    "memory_mb": Annotated[
        float,
        option("--memory-mb", "MIB", "The most memory that the search's samples may take.", EFFORT),
    ],
    "seed": Annotated[
        int, option("--seed", "N", "Another number gives other random numbers.", EFFORT)
    ],
    "jobs": JobsFlag,
}
_EFFORT_DEFAULTS = {"confidence": 0.99, "memory_mb": 1024, "seed": 0}
_FOR_SEARCHES = "time_limit", "memory_mb"


def takes_effort(*, searches: bool = True) -> Callable[[Command], Command]:
    """Give the command, as `effort`, these flags as the API's keywords."""
    flags = {key: flag for key, flag in _EFFORT.items() if searches or key not in _FOR_SEARCHES}
    return lambda command: with_flags(command, "effort", flags, dict, _EFFORT_DEFAULTS)


def with_flags(
    command: Command,
    name: str,
    flags: Mapping[str, Any],
    combine: Callable[..., Any],
    defaults: Mapping[str, Any] = MappingProxyType({}),
) -> Command:
    """The command with `flags` in place of its parameter `name`, which gets what `combine` makes
    of those that the user set."""

    @functools.wraps(command)
    def expanded(**arguments: Any) -> None:
        given = {key: value for key in flags if (value := arguments.pop(key)) is not None}
        command(**{name: combine(**given)}, **arguments)

    keyword, parameters = inspect.Parameter.KEYWORD_ONLY, []
    for own in inspect.signature(command).parameters.values():
        if own.name != name:
            parameters.append(own.replace(kind=keyword))
            continue
        for key, annotation in flags.items():
            is_argument = isinstance(annotation.__metadata__[0], typer.models.ArgumentInfo)
            default = own.empty if is_argument else defaults.get(key)
            parameters.append(
                inspect.Parameter(key, keyword, default=default, annotation=annotation)
            )
    # Typer reads a command's options from these two.
    expanded.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    expanded.__annotations__ = {item.name: item.annotation for item in parameters}
    return expanded
