"""The page and the figures carry a mark, so that stale ones can be told from the user's files."""

import hashlib
import logging
from collections.abc import Collection
from pathlib import Path

from im_cli.errors import StorageError
from im_cli.experiment.store.records import Results
from im_cli.report.folder import PAGE
from im_cli.runtime.files import write_atomically

FIGURES = "figures"
FRONTS = "fronts.csv"

_PAGE_MARK = "im-cli report of"
_HEAD_BYTES = 1024

log = logging.getLogger(__name__)


def figure_mark(name: str) -> str:
    """It holds the file's name, so a copy that the user keeps under another name is theirs."""
    return f"im-cli report figure {name};"


def page_mark(results: Results) -> str:
    """It differs whenever the results do."""
    digest = hashlib.sha256(results.experiment.model_dump_json().encode())
    for trial in results.trials:
        digest.update(trial.model_dump_json().encode())
    digest.update(repr(sorted(results.failures.items())).encode())
    return f"{_PAGE_MARK} {digest.hexdigest()[:16]}"


def page_shows(results: Results, folder: Path) -> bool:
    return _holds(folder / PAGE, page_mark(results), _HEAD_BYTES)


def holds_a_report(folder: Path) -> bool:
    return _holds(folder / "summary.json", '"runs_planned"')


def remove_page(folder: Path) -> None:
    if _holds(folder / PAGE, _PAGE_MARK, _HEAD_BYTES):
        _remove(folder / PAGE)


def replace_fronts(folder: Path, header: str, text: str | None) -> None:
    """Few experiments have this table, so a file of that name may be the user's own."""
    path = folder / FRONTS
    is_ours = _holds(path, header, _HEAD_BYTES)
    if text is None:
        if is_ours:
            _remove(path)
    elif is_ours or not path.exists():
        write_atomically(path, text)
    else:
        log.warning("%s is not as im wrote it, so it was left alone and is out of date.", path)


def remove_figures(folder: Path, keep: Collection[str] = ()) -> None:
    figures = [*(folder / FIGURES).glob("*.png"), *(folder / FIGURES).glob("*.pdf")]
    for path in figures:
        if path.stem not in keep and _holds(path, figure_mark(path.stem)):
            _remove(path)


def _holds(path: Path, mark: str, within: int = -1) -> bool:
    try:
        with path.open("rb") as stream:
            return mark.encode(errors="replace") in stream.read(within)
    except OSError:
        return False


def _remove(path: Path) -> None:
    try:
        path.unlink(missing_ok=True)
    except OSError as error:
        raise StorageError(f"Cannot remove {path}: {error.strerror or error}.") from error
