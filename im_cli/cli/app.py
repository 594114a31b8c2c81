"""The `im` command: its subcommands, and how errors become exit statuses."""

import atexit
import gc
import io
import os
import sys
from contextlib import suppress
from typing import Annotated

import typer

from im_cli.cli.commands import (
    bench_spread,
    block,
    datasets,
    evaluate,
    filter,
    fit,
    front,
    info,
    init,
    list,
    report,
    run,
    solve,
)
from im_cli.cli.console import out, say, show_notices
from im_cli.cli.interrupts import QuickExit, run_interruptibly
from im_cli.cli.panels import Panelled
from im_cli.errors import ImError, InputError
from im_cli.runtime.threads import limit_library_threads
from im_cli.version import __version__

FAILED = 1
BAD_INPUT = 2

app = typer.Typer(
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)

_MODULES = (
    solve,
    front,
    evaluate,
    block,
    fit,
    info,
    init,
    run,
    report,
    filter,
    bench_spread,
    list,
    datasets,
)
for module in _MODULES:
    name = module.__name__.rpartition(".")[2].replace("_", "-")
    app.command(name, cls=Panelled)(module.command)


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
    """Find the nodes of a network from which something spreads furthest, or those that stop it.

    Example: im solve edges.csv -k 10
    """


def _leave_at_once() -> None:
    with suppress(OSError, ValueError):  # Then Python reports the failure as it always does.
        sys.stdout.flush()
        sys.stderr.flush()
        os._exit(0)


def main() -> None:
    gc.set_threshold(500_000)  # Imports make many objects and little garbage.
    limit_library_threads()
    if isinstance(sys.stdout, io.TextIOWrapper):  # A label may be beyond the terminal's encoding.
        sys.stdout.reconfigure(errors="backslashreplace")
    show_notices()
    try:
        run_interruptibly(lambda: app(prog_name="im"))
    except QuickExit:
        atexit.register(_leave_at_once)
        raise
    except ImError as error:
        say(f"Error: {error}")
        sys.exit(BAD_INPUT if isinstance(error, InputError) else FAILED)
    except OSError as error:  # Such as a full disk behind standard output.
        say(f"Error: {error}")
        sys.exit(FAILED)
    except MemoryError:
        say("Error: the machine ran out of memory.")
        sys.exit(FAILED)
    finally:
        gc.freeze()  # Spares a last, slow collection.
