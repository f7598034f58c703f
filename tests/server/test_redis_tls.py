"""A Redis with a private CA and an awkward password, and a worker whose processes are spawned."""

import subprocess
import sys
from functools import partial
from types import SimpleNamespace
from urllib.parse import quote

import pytest

from benchmarks.servers import Program, environment, free_port, wait_until
from slitpore.app.runtime.jobs import Scheduler
from slitpore.app.settings import Settings
from tests.programs import find_program
from tests.server.work import squares

PASSWORD = "a/b?c#d"
SPAWNING = "import billiard; billiard.set_start_method('spawn'); from slitpore.app.cli import main; main()"


@pytest.fixture(scope="module")
def secure(tmp_path_factory):
    folder, port = tmp_path_factory.mktemp("tls"), free_port()
    make = [find_program("openssl"), "req", "-x509", "-nodes", "-newkey", "rsa:2048"]
    for options in (
        "-subj /CN=ca -keyout ca.key -out ca.pem -addext keyUsage=keyCertSign",
        "-subj /CN=redis -keyout redis.key -out redis.pem -CA ca.pem -CAkey ca.key"
        " -addext subjectAltName=IP:127.0.0.1 -addext basicConstraints=CA:FALSE",
    ):
        subprocess.run([*make, *options.split()], cwd=folder, check=True, capture_output=True)
    command = [find_program("redis-server"), "--bind", "127.0.0.1", "--port", 0, "--tls-port", port]
    command += ["--tls-cert-file", "redis.pem", "--tls-key-file", "redis.key", "--tls-auth-clients", "no"]
    with Program([*command, "--requirepass", PASSWORD, "--save", ""], folder / "log", cwd=folder) as redis:
        redis.wait_for("Ready to accept")
        yield SimpleNamespace(
            url=f"rediss://:{quote(PASSWORD, safe='')}@127.0.0.1:{port}/0", ca=folder / "ca.pem"
        )


@pytest.mark.parametrize("fault", ["unknown CA", "other host"])
def test_cache_and_broker_refuse_a_certificate_that_proves_nothing(secure, caplog, fault):
    url = secure.url.removesuffix("0") + "1"  # Celery pools connections by address, whatever their CA
    if fault == "unknown CA":
        jobs = Scheduler(Settings(redis_url=url))
    else:
        jobs = Scheduler(Settings(redis_url=url.replace("127.0.0.1", "localhost"), redis_ca_file=secure.ca))
    jobs._runner._celery.conf.broker_transport_options["max_retries"] = 0
    assert "cannot reach Redis" in jobs.problem()
    jobs._runner.start("job")
    for start in ("Redis cannot be used", "Cannot send a task to Celery"):
        assert any(line.startswith(start) and "certificate verify failed" in line for line in caplog.messages)


def test_a_worker_with_spawned_processes_runs_jobs_over_tls(secure, submit, tmp_path):
    chosen = {"redis_url": secure.url, "redis_ca_file": secure.ca}
    jobs = Scheduler(Settings(**chosen))
    assert "No worker" in jobs.problem()
    command = [sys.executable, "-c", SPAWNING, "worker", "--processes", 1]
    with Program(command, tmp_path / "worker.log", env=environment(tmp_path, **chosen)) as worker:
        worker.wait_for("Worker ready")
        wait_until(lambda: jobs.problem() is None)
        assert submit(jobs, partial(squares, str(tmp_path / "calls"), [2, 3])).outcome().value == [4, 9]
        assert "spawn_main" in " ".join(submit(jobs).process().cmdline())
        worker.wait_for(r"\] Job \w+ done")
        assert "Traceback" not in worker.log
        worker.kill()
