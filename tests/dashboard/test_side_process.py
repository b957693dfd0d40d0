import os
import sys

import psutil
import pytest

from robustgamma_core.dashboard import side_process


def other_process():
    pid, _ = side_process.call(os.getpid)
    assert pid != os.getpid()
    return pid


def test_work_runs_in_one_other_process_that_is_replaced_when_lost():
    first = other_process()
    assert other_process() == first
    side_process._process.kill()
    side_process._process.wait()
    assert other_process() != first


def test_a_process_that_is_slow_to_die_costs_the_server_one_job_only(caplog):
    first = other_process()
    # It closes its pipes and lingers, as any process does for a moment as it ends.
    dying = f"import os, time\nif os.getpid() == {first}: os.closerange(0, 100); time.sleep(60)"
    assert side_process.call(exec, dying, {})[0] is None
    assert "side process was lost" in caplog.text
    assert not psutil.pid_exists(first)
    assert other_process() != first


def test_an_error_in_the_work_reaches_the_caller_and_spares_the_process():
    first = other_process()
    with pytest.raises(ZeroDivisionError):
        side_process.call(divmod, 1, 0)
    assert side_process.call(divmod, 7, 2)[0] == (3, 1)
    assert other_process() == first


def test_what_a_job_prints_does_not_garble_its_answer():
    first = other_process()
    assert side_process.call(os.write, 1, b"stray\n")[0] == 6
    assert other_process() == first


@pytest.mark.skipif(sys.platform == "win32", reason="Windows has no niceness")
def test_long_jobs_give_way_to_the_server():
    lower = min(os.nice(0) + 10, 19)
    assert side_process.call(os.nice, 0)[0] == lower
    if sys.platform == "linux":
        threads = psutil.Process(other_process()).threads()
        assert {os.getpriority(os.PRIO_PROCESS, thread.id) for thread in threads} == {lower}
