import os
import sys

import pytest

from robustgamma_core.dashboard import side_process


def test_work_runs_in_one_other_process_that_is_replaced_when_lost():
    first, _ = side_process.call(os.getpid)
    assert first == side_process.call(os.getpid)[0] != os.getpid()
    side_process._process.kill()
    side_process._process.wait()
    assert side_process.call(os.getpid)[0] not in (first, os.getpid())


def test_an_error_in_the_work_reaches_the_caller():
    with pytest.raises(ZeroDivisionError):
        side_process.call(divmod, 1, 0)
    assert side_process.call(divmod, 7, 2)[0] == (3, 1)


@pytest.mark.skipif(sys.platform == "win32", reason="Windows has no niceness")
def test_long_jobs_give_way_to_the_server():
    assert side_process.call(os.nice, 0)[0] == min(os.nice(0) + 10, 19)
