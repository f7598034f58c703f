"""Jobs and the cache with a real Redis and two real workers."""

from contextlib import ExitStack
from functools import partial
from types import SimpleNamespace

import pytest
import redis

from benchmarks.client import Client
from benchmarks.servers import Dashboard, Redis, Worker, free_port, wait_until
from slitpore import EMIM_BF4, Pore
from slitpore.app.runtime.cache.shared import shared_cache
from slitpore.app.runtime.jobs import Scheduler
from slitpore.app.settings import Settings, settings
from tests.programs import find_program
from tests.server.work import Unreadable, calls_in, processes_of_a_map, refuse, square, squares


@pytest.fixture(scope="module")
def lab(tmp_path_factory):
    folder = tmp_path_factory.mktemp("lab")
    start = partial(Redis, find_program("redis-server"), folder, free_port())
    with ExitStack() as servers, ExitStack() as stack:
        lab = SimpleNamespace(folder=folder, start_redis=lambda: servers.enter_context(start()))
        lab.redis = lab.start_redis()
        lab.workers = [stack.enter_context(Worker(folder, name, lab.redis.url)) for name in "ab"]
        lab.scheduler = Scheduler(Settings(redis_url=lab.redis.url))
        for worker in lab.workers:
            worker.wait_until_ready()
        yield lab


@pytest.fixture
def cache_in_redis(lab, monkeypatch):
    monkeypatch.setenv("SLITPORE_REDIS_URL", lab.redis.url)
    settings.cache_clear()
    shared_cache.cache_clear()
    yield
    settings.cache_clear()
    shared_cache.cache_clear()


def test_one_map_spreads_over_both_workers(lab, submit, tmp_path):
    pids = submit(lab.scheduler, partial(processes_of_a_map, str(tmp_path / "calls"))).outcome().value
    assert all(pids & {process.pid for process in worker.family()} for worker in lab.workers)


def test_the_dashboard_has_the_workers_run_a_sweep(lab, tmp_path):
    view = {"voltages": "0.3", "width_min": "1", "width_max": "1.5", "quantity": "charge_c_m2"}
    done_before = sum(worker.log.count(" done.") for worker in lab.workers)
    with Dashboard(tmp_path, redis_url=lab.redis.url) as server, Client(server.url) as client:
        [figure] = client.answer("sweep", view)["figures"].values()
    curve = figure["data"][0]
    expected = Pore(EMIM_BF4, "fmsa", curve["x"][0]).equilibrium(0.3).charge_c_m2
    assert curve["y"][0] == pytest.approx(expected, rel=1e-4)
    assert sum(worker.log.count(" done.") for worker in lab.workers) > done_before
    assert not (tmp_path / "cache").exists()


def test_maps_that_fill_every_worker_finish_and_share_the_cache(lab, submit, tmp_path, cache_in_redis):
    log = str(tmp_path / "calls")
    jobs = [submit(lab.scheduler, partial(squares, log, range(start, start + 100))) for start in (0, 20, 40)]
    assert [job.outcome().value[-1] for job in jobs] == [99**2, 119**2, 139**2]
    assert square(log, 7) == 49
    assert len(calls_in(log)) == 140
    assert not (lab.folder / "cache").exists()


def test_a_job_waits_for_a_worker_and_gets_the_one_that_a_cancel_frees(lab, submit):
    first, second = submit(lab.scheduler), submit(lab.scheduler)
    freed = first.process()
    second.process()
    third = submit(lab.scheduler)
    assert (third.status().state, third.status().place) == ("queued", 1)
    lab.scheduler.cancel(first.name)
    assert third.process() == freed
    second.release()
    assert second.outcome().value == "whole"


def test_a_killed_job_says_so_and_its_worker_recovers(lab, submit):
    killed = submit(lab.scheduler)
    killed.process().kill()
    assert "ended unexpectedly" in killed.outcome().message
    assert submit(lab.scheduler).process() != submit(lab.scheduler).process()


def test_a_job_that_its_worker_cannot_read_says_so(lab, submit):
    assert "could not start" in submit(lab.scheduler, Unreadable(int, "x")).outcome().message
    assert any("invalid literal" in worker.log for worker in lab.workers)


def test_a_job_that_cannot_be_sent_is_given_up_but_not_while_workers_are_busy(lab, submit, monkeypatch):
    def fail(*_):
        raise ConnectionError("refused")

    def ask_without_waiting():
        lab.scheduler._board.store.delete(f"job:{job.name}:sent")
        return job.status()

    wait_until(lambda: not lab.scheduler._board.queue())
    busy = submit(lab.scheduler)
    busy.process()
    monkeypatch.setattr("celery.Celery.send_task", fail)
    job = submit(lab.scheduler, refuse)
    assert {ask_without_waiting().state for _ in range(10)} == {"queued"}
    busy.release()
    assert "could not start" in wait_until(lambda: ask_without_waiting().message)


def test_redis_with_no_worker(lab, submit):
    job = submit(Scheduler(Settings(redis_url=lab.redis.url.replace("/0", "/1"))))
    assert "No worker is running" in job.first_status.message


def test_workers_take_no_job_from_another_version(lab, submit, monkeypatch):
    monkeypatch.setattr("slitpore.app.runtime.jobs.distributed.program_digest", lambda: "another")
    job = submit(Scheduler(Settings(redis_url=lab.redis.url)))
    assert "No worker is running" in job.first_status.message


def test_redis_gone_and_back(lab, submit, tmp_path, cache_in_redis, caplog):
    log = str(tmp_path / "calls")
    running = submit(lab.scheduler)
    running.process()
    lab.redis.kill()
    assert "cannot reach Redis" in running.outcome().message
    assert "cannot reach Redis" in submit(lab.scheduler).first_status.message
    assert square(log, 3) == 9
    lab.redis = lab.start_redis()
    assert wait_until(lambda: submit(lab.scheduler, partial(squares, log, [4])).outcome().value) == [16]
    wait_until(lambda: square(log, len(calls_in(log)) + 10) and "Redis works again" in caplog.text)
    assert caplog.text.count("Redis cannot be used") <= 2  # once for the cache, once for jobs
    assert not any("Traceback" in worker.log for worker in lab.workers)
    assert all(lifetime != -1 for lifetime in lifetimes_of_keys(lab.redis.url))


def lifetimes_of_keys(url):
    with redis.from_url(url) as client:
        return [client.ttl(key) for key in client.keys("slitpore:*")]
