"""The scheduler, with real job processes."""

import importlib
import multiprocessing
import os
import pickle
import shutil
import threading
import time
from functools import partial
from types import SimpleNamespace

import psutil
import pytest

from benchmarks.servers import is_alive, wait_until
from slitpore.app.runtime.cache import processes
from slitpore.app.runtime.jobs import Report, Scheduler, local
from slitpore.app.runtime.jobs.run import run_job, seconds_left
from slitpore.app.settings import Settings
from tests.server.work import Unreadable, calls_in, crash, hang, processes_of_a_map, refuse, squares


def scheduler(**settings):
    made = Scheduler(Settings(**settings))
    made._runner._modules.append("tests.server.work")
    return made


def test_a_job_gives_progress_then_each_partial_result_once_then_its_result(submit):
    job = submit(scheduler())
    half = wait_until(lambda: (status := job.status()).value and status)
    assert (half.state, half.fraction, half.value) == ("running", 0.5, "half")
    assert job.status().value is None
    assert job.process().nice() > 0
    job.release()
    assert (job.outcome().state, job.outcome().value) == ("done", "whole")


def test_a_refusal_is_passed_on_but_a_bug_is_not(submit):
    jobs = scheduler()
    refused, crashed = submit(jobs, refuse), submit(jobs, crash)
    assert refused.outcome().message == "No state was found."
    assert "unexpected error" in crashed.outcome().message
    assert "secret" not in crashed.outcome().message


def test_jobs_wait_their_turn_in_a_bounded_queue(submit):
    jobs = scheduler(max_jobs=1, queue_length=2)
    first = submit(jobs)
    first.process()
    second, third, fourth = submit(jobs), submit(jobs), submit(jobs)
    assert [(job.status().state, job.status().place) for job in (second, third)] == [
        ("queued", 1),
        ("queued", 2),
    ]
    assert "queue of jobs is full" in fourth.first_status.message
    jobs.cancel(second.name)
    assert third.status().place == 1
    assert not calls_in(third.log)
    first.release()
    third.release()
    assert third.outcome().value == "whole"
    assert not calls_in(second.log)


def test_cancelling_ends_that_job_alone(submit):
    jobs = scheduler()
    mine, theirs = submit(jobs), submit(jobs)
    process = mine.process()
    theirs.process()
    jobs.cancel(mine.name)
    assert mine.status().state == "cancelled"
    wait_until(lambda: theirs.status() and not is_alive(process))
    theirs.release()
    assert theirs.outcome().value == "whole"


def test_a_cancel_that_overtakes_its_job_still_stops_it():
    jobs = scheduler()
    jobs.cancel("early")
    assert jobs.submit("early", refuse).state == "cancelled"


def test_a_job_is_stopped_at_the_time_limit(submit):
    job = submit(scheduler(job_time_limit_s=0.5))
    assert "time limit of 0.5 s" in job.outcome().message


def test_jobs_whose_pages_have_gone_make_way(submit):
    jobs = scheduler(max_jobs=1, page_timeout_s=3)
    running = submit(jobs)
    process = running.process()
    waiting, last = submit(jobs), submit(jobs)
    last.release()
    assert last.outcome().value == "whole"
    wait_until(lambda: not is_alive(process))
    assert "page no longer answered" in running.status().message
    assert not calls_in(waiting.log)


def test_a_killed_job_says_so_and_frees_its_place(submit, caplog):
    caplog.set_level("INFO")
    jobs = scheduler(max_jobs=1)
    killed, following = submit(jobs), submit(jobs)
    killed.process().kill()
    assert "ended unexpectedly" in killed.outcome().message
    following.release()
    assert following.outcome().value == "whole"
    assert f"Job {killed.name[:8]} failed: The job's process ended" in caplog.text


def test_jobs_run_again_after_the_temporary_folder_is_cleared(submit, tmp_path):
    jobs = scheduler()
    lost = submit(jobs)
    lost.process()
    shutil.move(jobs._board.place, tmp_path / "cleared")
    assert lost.outcome().state == "failed"
    again = partial(squares, str(tmp_path / "calls"), [3])
    assert wait_until(lambda: submit(jobs, again).outcome().value) == [9]


def test_the_jobs_folder_is_not_used_once_another_user_has_taken_its_name(monkeypatch):
    jobs = scheduler()
    monkeypatch.setattr(os, "geteuid", lambda: os.getuid() + 1)
    assert "temporary folder" in jobs.problem()


@pytest.mark.parametrize(
    ("starter", "error"),
    [
        (multiprocessing.process.BaseProcess, BlockingIOError("Resource temporarily unavailable")),
        (multiprocessing.process.BaseProcess, pickle.PicklingError("Can't pickle")),
        (threading.Thread, RuntimeError("can't start new thread")),
    ],
)
def test_a_process_that_cannot_start_is_a_problem_until_one_can(submit, monkeypatch, caplog, starter, error):
    def fail(_):
        raise error

    jobs = scheduler()
    assert jobs.problem() is None
    with monkeypatch.context() as patch:
        patch.setattr(starter, "start", fail)
        assert "could not start" in submit(jobs).outcome().message
    assert str(error) in caplog.text
    assert "could not start" in jobs.problem()
    wait_until(lambda: jobs.problem() is None)


@pytest.mark.parametrize(
    "function",
    [lambda report: None, Unreadable(int, "x"), Unreadable(os._exit, 0), Unreadable(os._exit, 1)],
    ids=["cannot be pickled", "cannot be unpickled", "exits quietly", "exits with an error"],
)
def test_a_job_that_cannot_start_says_so_and_frees_its_place(submit, function):
    jobs = scheduler(max_jobs=1)
    assert "could not start" in submit(jobs, function).outcome().message
    assert submit(jobs, refuse).outcome().message == "No state was found."


def test_a_job_whose_heartbeat_cannot_start_says_so(submit, monkeypatch):
    def fail(_):
        raise RuntimeError("can't start new thread")

    jobs = scheduler()
    monkeypatch.setattr(jobs._runner, "start", lambda job: None)
    job = submit(jobs, refuse)
    monkeypatch.setattr(threading.Thread, "start", fail)
    run_job(jobs._board, job.name)
    assert "could not start" in job.status().message


def test_a_process_that_hangs_before_its_job_is_ended(submit, monkeypatch, tmp_path):
    monkeypatch.setattr(local, "START_LIMIT_S", 0.3)
    job = submit(scheduler(), Unreadable(hang, str(tmp_path / "calls")))
    assert "could not start" in job.outcome().message
    assert not any(psutil.pid_exists(pid) for pid, _ in calls_in(tmp_path / "calls"))


def test_a_job_that_is_never_taken_up_is_sent_again_and_then_given_up(submit, monkeypatch):
    sent, jobs = [], scheduler()
    monkeypatch.setattr(importlib.import_module(Scheduler.__module__), "_SEND_AGAIN_AFTER_S", 0.01)
    monkeypatch.setattr(jobs._runner, "start", sent.append)
    assert "could not start" in submit(jobs).outcome().message
    assert len(sent) == 4


@pytest.mark.parametrize(("platform", "spawned"), [("linux", False), ("darwin", True), ("win32", True)])
def test_only_macos_and_windows_spawn(monkeypatch, platform, spawned):
    started = []
    monkeypatch.setattr(processes, "sys", SimpleNamespace(platform=platform))
    monkeypatch.setattr(multiprocessing.process.BaseProcess, "start", lambda process: started.append(process))
    assert [processes.start_process(print, (), [])] == started
    assert isinstance(started[0], multiprocessing.get_context("spawn").Process) == spawned


def test_jobs_run_where_processes_are_spawned(submit, monkeypatch):
    monkeypatch.setattr(processes, "sys", SimpleNamespace(platform="darwin"))
    job = submit(scheduler())
    assert "spawn_main" in " ".join(job.process().cmdline())
    job.release()
    assert job.outcome().value == "whole"


def test_the_fork_server_is_not_used_once_another_user_has_taken_its_folder(monkeypatch):
    monkeypatch.setattr(os, "geteuid", lambda: os.getuid() + 1)
    monkeypatch.setattr(multiprocessing.process.BaseProcess, "start", lambda process: None)
    assert isinstance(processes.start_process(print, (), []), multiprocessing.get_context("spawn").Process)


def test_overlapping_jobs_compute_each_state_once(submit, tmp_path):
    log, jobs = str(tmp_path / "calls"), scheduler()
    both = [submit(jobs, partial(squares, log, numbers)) for numbers in (range(200), range(50, 250))]
    assert both[0].outcome().value == [number**2 for number in range(200)]
    assert both[1].outcome().value == [number**2 for number in range(50, 250)]
    assert len(calls_in(log)) == 250


@pytest.mark.skipif(Settings().cores < 2, reason="needs two cores")
def test_a_job_spreads_over_the_cores_and_leaves_no_process(submit, tmp_path):
    log = str(tmp_path / "calls")
    pids = submit(scheduler(), partial(processes_of_a_map, log)).outcome().value
    assert len(pids) >= 2
    wait_until(lambda: not any(map(psutil.pid_exists, pids)))


def test_partial_results_are_built_only_when_sent_and_none_is_forgotten():
    built, sent = [], []
    report = Report(sent.append)
    for number in range(100):
        report(number / 100, lambda number=number: built.append(number) or number)
    assert built == sent and sent[0] == 0 and len(sent) < 10
    time.sleep(0.6)
    report(0.2)
    assert sent[-1] == 99 and report.fraction == 0.99


def test_time_left_is_not_fooled_by_a_cached_start():
    history = [(0.0, 0.0)] + [(float(second), 0.8 + 0.01 * second) for second in range(1, 11)]
    assert seconds_left(history) == pytest.approx(10)
    assert seconds_left([(0.0, 0.5), (5.0, 0.5)]) is None
