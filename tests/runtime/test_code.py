"""An edited copy of the package never answers with what the code before the edit had cached."""

import json
import shutil

import grimp
import pytest
from helpers import ROOT

from im_cli.runtime import code


@pytest.fixture
def copy(tmp_path, im):
    """Runs `im` from a copy, after replacing a text in one of its files."""
    package = tmp_path / "site" / "im_cli"
    shutil.copytree(ROOT / "im_cli", package, ignore=shutil.ignore_patterns("__pycache__"))
    (tmp_path / "path.csv").write_text("source,target\na,b\nb,c\nc,d\n")
    env = {"PYTHONPATH": str(package.parent), "NUMBA_CACHE_DIR": str(tmp_path / "kernels")}
    env["NUMBA_OPT"] = "1"  # It compiles sooner.

    def run(*arguments, edit=None):
        if edit:
            name, old, new = edit
            (path,) = package.rglob(name)
            assert old in path.read_text()
            path.write_text(path.read_text().replace(old, new))
        done = im(*arguments, "--json", env=env | {"IM_CACHE_DIR": str(tmp_path / "arrays")})
        return json.loads(done.stdout), "Compiling" in done.stderr

    return run


def test_a_kernel_follows_a_helper_in_another_file(copy):
    command = "evaluate", "path.csv", "--seeds", "a", "-p", 1
    edit = "alias.py", "np.uint64(slot.own), np.uint64(slot.alias)", "np.uint64(0), np.uint64(0)"
    results = [copy(*command), copy(*command), copy(*command, edit=edit)]
    spreads = [(found["spread"], compiled) for found, compiled in results]
    assert spreads == [(4, True), (4, False), (1, True)]


def test_a_cached_graph_follows_the_code_that_read_it(copy, tmp_path):
    assert copy("info", "path.csv")[0]["edges"] == 3
    assert list((tmp_path / "arrays" / "graphs").iterdir())
    edit = "graph.py", "proper = sources != targets", "proper = sources > 0"
    assert copy("info", "path.csv", edit=edit)[0]["edges"] == 2


def test_every_import_in_the_package_is_seen():
    imports = grimp.build_graph("im_cli", cache_dir=None)
    for module in imports.modules:
        imported = imports.find_modules_directly_imported_by(module)
        assert imported <= code._imported_by(code._SOURCES[module])
