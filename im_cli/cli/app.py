"""The `im` command: its subcommands, and how errors become exit statuses."""

import importlib
import pkgutil
import sys
from typing import Annotated

import typer

from im_cli import __version__
from im_cli.cli import commands
from im_cli.cli.console import out, say, show_notices
from im_cli.cli.interrupts import run_interruptibly
from im_cli.errors import ImError, InputError
from im_cli.runtime.threads import limit_library_threads

FAILED = 1
BAD_INPUT = 2

app = typer.Typer(
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)

for found in pkgutil.iter_modules(commands.__path__):
    module = importlib.import_module(f"{commands.__name__}.{found.name}")
    app.command(found.name.replace("_", "-"))(module.command)


def _print_version(asked: bool) -> None:
    if asked:
        out.print(f"im {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_print_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """Find the k nodes of a network from which influence spreads furthest.

    Example: im solve edges.csv -k 10
    """


def main() -> None:
    limit_library_threads()
    show_notices()
    try:
        run_interruptibly(lambda: app(prog_name="im"))
    except ImError as error:
        say(f"Error: {error}")
        sys.exit(BAD_INPUT if isinstance(error, InputError) else FAILED)
    except MemoryError:
        say("Error: the machine ran out of memory.")
        sys.exit(FAILED)
