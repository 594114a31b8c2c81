import os
import subprocess
import sys

import pytest

from im_cli.runtime import rehearsal
from im_cli.runtime.threads import using_jobs

FIRST_RUN = """
import im_cli
from im_cli.search.sketch import greedy, swaps
im_cli.solve("karate", 25, jobs=2)
print(*(len(each.stats.cache_misses) for each in (swaps._moves, greedy.fill)))
print(len(swaps._moves.signatures))
"""


def test_a_first_solve_uses_the_kernels_that_the_second_process_compiled(tmp_path):
    env = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}
    done = subprocess.run(
        [sys.executable, "-c", FIRST_RUN], env=env, capture_output=True, text=True
    )
    assert done.stdout.split() == ["0", "0", "1"], done.stderr


@pytest.mark.parametrize(("jobs", "awaits"), [(1, True), (2, False), (2, True)])
def test_it_needs_a_free_core_and_an_empty_cache_and_may_fail(jobs, awaits, monkeypatch, capfd):
    monkeypatch.setattr(rehearsal, "awaits_compiling", lambda _: awaits)
    with using_jobs(jobs), rehearsal.rehearsing(lambda: None, None) as is_rehearsed:
        assert is_rehearsed == (jobs > 1 and awaits)
    assert capfd.readouterr() == ("", "")
