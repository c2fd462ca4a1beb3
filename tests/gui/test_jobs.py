import os
import threading
import time
from dataclasses import replace
from functools import partial
from multiprocessing.reduction import ForkingPickler

import psutil
import pytest

from tbgui import api, i18n
from tbgui.gui import faults
from tbgui.gui.jobs import processes
from tbgui.gui.jobs.runner import Jobs
from tbgui.numerals import format_number
from tbgui.problems import Notice, Problem, raise_any
from tests.gui.user import wait_until


@pytest.fixture
def jobs(qapp):
    runner = Jobs()
    yield runner
    runner.close()


def test_work_is_packed_whole_while_a_property_is_being_cached():
    class Meddler:
        def __reduce__(self):
            assert model.all_flows  # as the GUI thread may, at any moment
            return str, ("described",)

    model = replace(api.load("ethiopia"), description=Meddler())
    unpacked = ForkingPickler.loads(processes._Packer.dumps(model))
    assert unpacked == replace(model, description="described")


def outcome(jobs, work, **options):
    results = []
    jobs.submit("key", work, results.append, results.append, **options)
    wait_until(lambda: jobs.is_quiet)
    (result,) = results
    return result


def test_of_a_flood_only_the_first_and_last_run_and_only_the_last_is_shown(jobs):
    gate, ran, shown = threading.Event(), [], []

    def work(number):
        gate.wait()
        ran.append(number)
        return number

    for number in range(60):
        jobs.submit("solve", partial(work, number), shown.append, pytest.fail)
    gate.set()
    wait_until(lambda: jobs.is_quiet)
    assert (ran, shown) == ([0, 59], [59])


def test_a_long_job_holds_up_no_other_and_can_be_cancelled(jobs):
    gate, heard, early = threading.Event(), [], []

    def long(progress):
        progress.report(0.25, "A quarter")
        progress.partial(threading.current_thread())
        gate.wait()
        return "too late"

    jobs.submit("long", long, heard.append, heard.append, on_partial=early.append)
    jobs.submit("short", lambda: 5, heard.append, pytest.fail)
    jobs.when_done("long", pytest.fail)
    wait_until(lambda: heard and early)
    assert [(job.fraction, job.text) for job in jobs.active()] == [(0.25, "A quarter")]
    assert early[0] is not threading.current_thread()
    jobs.cancel()
    gate.set()
    wait_until(lambda: jobs.is_quiet)
    assert heard[0] == 5 and [problem.code for problem in heard[1:]] == ["cancelled"]


def test_an_unexpected_error_is_logged_and_becomes_a_problem(jobs, caplog):
    assert outcome(jobs, lambda: 1 / 0).code == "unexpected"
    assert "ZeroDivisionError" in caplog.text and caplog.records[0].name == faults.LOG.name


def test_a_process_is_kept_warm_follows_the_language_and_passes_problems_on(jobs, caplog):
    worker = outcome(jobs, os.getpid, process=True)
    i18n.set_language("en", "de_DE")
    assert outcome(jobs, partial(format_number, 0.5), process=True) == "0,5"
    problem = outcome(jobs, partial(raise_any, [Notice("code", "Text.")]), process=True)
    assert isinstance(problem, Problem) and problem.code == "code"
    assert "ValueError" in str(outcome(jobs, partial(int, "x"), process=True))
    assert outcome(jobs, os.getpid, process=True) == worker != os.getpid()
    assert outcome(jobs, partial(os._exit, 1), process=True).code == "worker-died"


def test_a_process_that_will_not_stop_is_killed(jobs, monkeypatch):
    monkeypatch.setattr(processes, "GRACE", 0.05)
    worker, heard = outcome(jobs, os.getpid, process=True), []
    jobs.submit("key", partial(time.sleep, 500), pytest.fail, heard.append, process=True)
    jobs.cancel()
    wait_until(lambda: jobs.is_quiet)
    assert heard[0].code == "cancelled"
    assert not psutil.pid_exists(worker)
