"""Other processes in the middle of writing files."""

import subprocess
import sys
from contextlib import contextmanager

_SCRIPT = """
import contextlib, pathlib, sys
from im_cli.runtime.files import atomic_writer
with contextlib.ExitStack() as stack:
    for path in sys.argv[1:]:
        stack.enter_context(atomic_writer(pathlib.Path(path))).write(b"theirs")
    print(flush=True)
    sys.stdin.read()
"""


@contextmanager
def writing(*paths):
    """The process finishes its files when the block ends."""
    command = [sys.executable, "-c", _SCRIPT, *paths]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as writer:
        assert writer.stdout.readline()
        yield writer


def kill_while_writing(*paths):
    with writing(*paths) as writer:
        writer.kill()
