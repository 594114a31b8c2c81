"""`im list`: the parts that a config can name."""

import textwrap
from typing import TYPE_CHECKING, Annotated, Any

import typer

from im_cli.cli.console import out, print_json
from im_cli.errors import InputError, did_you_mean

if TYPE_CHECKING:
    from im_cli.registry import Registry

_WIDEST = 120
_NAME_COLUMN = 33


def command(
    kind: Annotated[
        str | None,
        typer.Argument(
            metavar="KIND",
            help="Only model, spread, algorithm, filter, initializer, mutations or generator.",
        ),
    ] = None,
    plugins: Annotated[
        list[str] | None,
        typer.Option(
            "--plugin", metavar="FILE", help="Also run this .py file or module, and list its parts."
        ),
    ] = None,
    schema: Annotated[
        bool, typer.Option("--schema", help="Print the JSON Schema of a config, for editors.")
    ] = False,
) -> None:
    """Show the models, algorithms and other parts, with options.

    Example: im list mutations --plugin my_mutation.py
    """
    from im_cli.cli.catalog import KINDS
    from im_cli.experiment.config.keys import config_schema
    from im_cli.experiment.config.plugins import load_plugins

    if schema and kind:
        raise InputError(f"--schema describes a whole config; leave out '{kind}'.")
    shown = [key for key in KINDS if not kind or key.rstrip("s") == kind.lower().rstrip("s")]
    if kind and not shown:
        hint = did_you_mean(kind, KINDS) or f" The kinds are: {', '.join(KINDS)}."
        raise InputError(f"There are no parts of the kind '{kind}'.{hint}")
    load_plugins(plugins or ())
    if schema:
        print_json(config_schema())
        return
    for key in shown:
        out.print(key, style="bold")
        _print_parts(KINDS[key])
        out.print()
    out.print("In a config, write the bare name, or {name: ..., option: value}.", style="dim")


def _print_parts(registry: "Registry[Any]") -> None:
    from im_cli.cli.catalog import options_of, summary_of

    for name, part in registry.parts.items():
        plugin = "" if part.__module__.startswith("im_cli.") else " (plugin)"
        _print_row(f"  {name}", summary_of(part) + plugin)
        for option in options_of(part):
            default = " (required)" if option.default is None else f": {option.default}"
            text = f"{option.description} [{option.accepts}]"
            _print_row(f"      {option.key}{default}", text, style="dim")


def _print_row(name: str, text: str, style: str | None = None) -> None:
    # Output that is piped is not wrapped, so that grep finds whole rows.
    width = max(min(out.width, _WIDEST) - _NAME_COLUMN, 30) if out.is_terminal else len(text) + 1
    lines = textwrap.wrap(text.strip(), width)
    row = f"{name}  ".ljust(_NAME_COLUMN) + f"\n{' ' * _NAME_COLUMN}".join(lines)
    out.print(row.rstrip(), style=style)
