import itertools
import os
import re
import shutil
import sqlite3
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, suppress
from dataclasses import replace
from functools import partial
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pydantic import BaseModel

from benchmarks.servers import wait_until
from slitpore.app.runtime import store
from slitpore.app.runtime.cache import (
    Postponed,
    all_cores,
    cached,
    in_spare_time,
    is_cached,
    keys,
    map_cached,
    priority,
    urgently,
)
from slitpore.app.runtime.cache.shared import shared_cache
from slitpore.app.settings import settings
from slitpore.errors import ConvergenceError, InputError
from slitpore.liquid import EMIM_BF4
from tests.server.work import calls_in, meet_another_process, square

ROOT = Path(__file__).parents[2]


@pytest.fixture(autouse=True)
def configure(tmp_path, monkeypatch):
    def configure(**values):
        for name, value in values.items():
            monkeypatch.setenv(f"SLITPORE_{name.upper()}", str(value))
        forget()

    def forget():
        for remembered in (settings, shared_cache, store.open_store):
            remembered.cache_clear()

    monkeypatch.setattr(store, "_RETRY_AFTER_S", 0.05)
    configure(cache_dir=tmp_path / "cache", cores=2)
    yield configure
    forget()


@pytest.fixture
def log(tmp_path):
    return str(tmp_path / "calls")


def python(code):
    return subprocess.Popen([sys.executable, "-c", f"from tests.server.work import *; {code}"], cwd=ROOT)


def key(value):
    return keys.call_key(square, "", value)


class Request(BaseModel, frozen=True):
    widths: tuple[float, ...]


@cached
def noise(seed, size=50_000):
    return np.random.default_rng(seed).bytes(size)


def test_equal_calls_share_a_key():
    assert key(1) == key(1.0) == key(np.float64(1)) == keys.call_key(square, number=1, log="", pause_s=0)
    assert key(0.0) == key(-0.0)
    assert key(Request(widths=[1, 2])) == key(Request(widths=(1.0, 2.0)))
    assert key(EMIM_BF4) == key(replace(EMIM_BF4, temperature_k=300))


def test_different_calls_do_not():
    long = np.linspace(0, 1, 5000)
    dented = long.copy()
    dented[2500] = np.nextafter(dented[2500], 1)
    slower = replace(EMIM_BF4, ions=(EMIM_BF4.ions[0], replace(EMIM_BF4.ions[1], diffusivity_m2_s=1e-11)))
    values = [1, True, "1", b"1", (1,), None, 2**53, 2**53 + 1, long, dented, long.reshape(2, -1)]
    values += [EMIM_BF4, slower, ("a,b",), ("a", "b"), Request(widths=[1]), Request(widths=[1, 1])]
    assert len({key(value) for value in values}) == len(values)


nested = st.recursive(
    st.floats(allow_nan=False) | st.integers() | st.text(",()'1", max_size=3),
    lambda inner: st.lists(inner, max_size=3).map(tuple),
    max_leaves=4,
)


@given(nested, nested)
def test_keys_are_equal_exactly_when_values_are(one, other):
    assert (key(one) == key(other)) == (one == other)


@pytest.mark.parametrize("value", [object(), len, {1, 2}, np.array([None]), (1, iter([]))])
def test_a_value_with_no_exact_key_is_refused(value):
    with pytest.raises(TypeError, match="cannot be part of a cache key"):
        square("", value)


@cached
def halve(number, progress=None):
    progress(1.0)
    return number / 2


def test_progress_is_no_part_of_the_key():
    first, second = [], []
    assert halve(3, first.append) == halve(3, progress=second.append) == 1.5
    assert (first, second) == ([1.0], []) and is_cached(halve, 3)


def test_a_closure_is_refused():
    with pytest.raises(TypeError, match="module level"):
        cached(lambda: 1)


SOLVER_SOURCES = ("pore.py", "dft/mesh.py", "electrolytes.toml")
RESULT_SOURCES = ("service/study/digest.py", "files/text.py", "runtime/cache/keys.py")
OTHER_APP_SOURCES = ("pages/site.py", "figures/theme.py", "cli/serve.py", "server/access.py", "settings.py")


@pytest.fixture
def install(tmp_path, monkeypatch):
    """Lays a small package out as pip would, and gives the folders of its solver and its app."""

    def write(folder, names):
        for name in names:
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            (folder / name).write_text(f"# {name}")

    def install(kind):
        root = tmp_path / kind
        solver, app = root / "solver", root / ("app" if kind == "editable" else "solver/app")
        write(solver, SOLVER_SOURCES)
        write(app, RESULT_SOURCES + OTHER_APP_SOURCES)
        write(root, [f".venv/{kind}.py", f"tests/{kind}.py", f"solver/.ipynb_checkpoints/{kind}.py"])
        if kind == "strict":
            links = shutil.copytree(solver, root / "build/slitpore", copy_function=os.symlink)
            solver, app = links, links / "app"
        monkeypatch.setattr(keys.errors, "__file__", str(solver / "errors.py"))
        monkeypatch.setattr(keys, "__file__", str(app / "runtime/cache/keys.py"))
        return solver, app

    monkeypatch.setattr(keys, "source_digest", keys.source_digest.__wrapped__)
    return install


def test_every_kind_of_install_has_the_same_digests(install):
    kinds = ("wheel", "strict", "editable")
    assert len({install(kind) and (keys.source_digest(), keys.program_digest()) for kind in kinds}) == 1


@pytest.mark.parametrize("kind", ["wheel", "strict", "editable"])
def test_keys_change_with_the_sources_of_results_and_the_version_with_any(install, kind):
    solver, app = install(kind)
    of_results = [solver / name for name in SOLVER_SOURCES] + [app / name for name in RESULT_SOURCES]
    for file in of_results + [app / name for name in OTHER_APP_SOURCES]:
        key_before, version_before = key(1), keys.program_digest()
        file.write_text("a = 2")
        assert (key(1) != key_before) == (file in of_results), file
        assert keys.program_digest() != version_before, file


def test_only_code_that_is_in_the_keys_caches_results():
    caching = re.compile(r"@cached\b|\b(cached|call_key)\(")
    users = {file for file in (ROOT / "app").rglob("*.py") if caching.search(file.read_text("utf-8"))}
    covered = {file for part in keys._APP_PARTS_IN_RESULTS for file in (ROOT / "app" / part).rglob("*.py")}
    assert users and users <= covered


def test_results_outlive_their_process_and_need_no_web_stack(log):
    code = f"square({log!r}, 3); import sys; assert not {{'dash', 'celery', 'redis'}} & set(sys.modules)"
    assert python(code).wait() == 0
    assert is_cached(square, log, 3) and not is_cached(square, log, 4)
    assert square(log, 3.0) == 9
    assert len(calls_in(log)) == 1


def test_errors_are_not_kept(log):
    for _ in range(2):
        with pytest.raises(ConvergenceError):
            square(log, -1)
    assert len(calls_in(log)) == 2


def test_simultaneous_calls_compute_once_even_past_the_life_of_a_claim(log):
    other = python(f"assert square({log!r}, 5, 3.5) == 25")
    wait_until(lambda: calls_in(log))
    with ThreadPoolExecutor(8) as threads:
        assert set(threads.map(lambda _: square(log, 5, 3.5), range(8))) == {25}
    assert other.wait() == 0
    assert len(calls_in(log)) == 1


def test_a_waiter_takes_over_from_a_process_that_died(log):
    other = python(f"meet_another_process({log!r}, 1)")
    wait_until(lambda: calls_in(log))
    other.kill()
    other.wait()
    assert meet_another_process(log, 1) == os.getpid()


def test_size_is_bounded(configure):
    configure(cache_size_mb=20)
    for seed in range(40):
        noise(seed, 10**6)
    assert is_cached(noise, 39, 10**6) and not is_cached(noise, 0, 10**6)
    assert 5 < sum(is_cached(noise, seed, 10**6) for seed in range(40)) <= 21


def test_a_damaged_entry_is_computed_again(log, caplog):
    square(log, 12345)
    with closing(sqlite3.connect(settings().cache_dir / "cache.db")) as database, database:
        [(value,)] = database.execute("SELECT value FROM Cache")
        wrong = value.replace((12345**2).to_bytes(4, "little"), (7).to_bytes(4, "little"))
        assert wrong != value
        database.execute("UPDATE Cache SET value = ?", (wrong,))
    assert square(log, 12345) == 12345**2
    assert "damaged entry" in caplog.text


@pytest.mark.parametrize("keep", [0, 100, 5000])
def test_a_damaged_file_is_replaced(log, configure, caplog, keep):
    assert python(f"square({log!r}, 2)").wait() == 0
    file = settings().cache_dir / "cache.db"
    file.write_bytes(file.read_bytes()[:keep] + b"rubbish" * 9000)
    assert square(log, 2) == 4
    assert "cannot be used" in caplog.text
    number = wait_until(
        lambda: square(log, last := len(calls_in(log)) + 1) and "again" in caplog.text and last
    )
    configure()
    assert is_cached(square, log, number)


# Another process on the same store: it answers each key that it is given with what it finds there.
READER = """
import sys, pathlib
from slitpore.app.runtime import store
store._RETRY_AFTER_S = 0
shared = store.open_store(pathlib.Path(sys.argv[1]), 100)
for line in sys.stdin:
    try:
        shared.set("reader", line, 100)
        print(shared.get(line.strip()), flush=True)
    except store.StoreError:
        print("failed", flush=True)
"""


def test_files_damaged_while_several_processes_use_them_are_replaced(tmp_path):
    shared = store.open_store(tmp_path, 100)
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}

    def fill():
        for number in range(30):
            shared.set(f"old{number}", os.urandom(20_000), 100)

    def works(key):
        """In a new thread, which like a web server's has no pages in memory."""
        with suppress(store.StoreError), ThreadPoolExecutor(1) as thread:
            thread.submit(lambda: [shared.get(f"old{number}") for number in range(30)]).result()
            thread.submit(shared.set, key, "new", 100).result()
            print(key, file=reader.stdin, flush=True)
            return reader.stdout.readline() == "new\n"

    with subprocess.Popen([sys.executable, "-c", READER, tmp_path], **pipes) as reader:
        for name, keep, rubbish in itertools.product(("cache.db-wal", "cache.db"), (0, 5000), (0, 200_000)):
            wait_until(lambda: works("before"), 20)
            fill()
            if name == "cache.db":
                shared._backend._open()._sql("PRAGMA wal_checkpoint(TRUNCATE)")
            # By another process: closing a file here would drop SQLite's locks on it.
            damage = (
                f"f = open({str(tmp_path / name)!r}, 'ab'); f.truncate({keep}); f.write(b'x' * {rubbish})"
            )
            subprocess.run([sys.executable, "-S", "-c", f"{damage}; f.close()"], check=True)
            wait_until(partial(works, f"{name}:{keep}:{rubbish}"), 20)


def test_a_deleted_folder_is_made_again(log, configure):
    square(log, 2)
    settings().cache_dir.rename(settings().cache_dir.with_name("gone"))
    square(log, 3)
    configure()
    assert is_cached(square, log, 3)


@pytest.mark.parametrize(
    ("fault", "cure", "reason"),
    [
        ("max_page_count = 1", "max_page_count = 99999", "full"),
        ("query_only = 1", "query_only = 0", "readonly"),
    ],
)
def test_a_full_or_read_only_cache_costs_only_speed(configure, caplog, fault, cure, reason):
    expected = [noise.__wrapped__(seed) for seed in range(3)]
    noise(0)
    sql = shared_cache()._store._backend._open()._sql
    sql(f"PRAGMA {fault}")
    assert [noise(seed) for seed in range(3)] == expected
    assert is_cached(noise, 2)
    assert len(caplog.records) == 1 and reason in caplog.text
    sql(f"PRAGMA {cure}")
    seeds = itertools.count(3)
    seed = wait_until(lambda: noise(last := next(seeds)) and "works again" in caplog.text and last)
    configure()
    assert is_cached(noise, seed)


def test_a_folder_that_cannot_be_made_costs_only_speed(configure, log, tmp_path):
    (tmp_path / "file").touch()
    configure(cache_dir=tmp_path / "file" / "cache")
    assert [square(log, 2), square(log, 2)] == [4, 4]
    assert len(calls_in(log)) == 1


def test_a_map_is_lazy_and_ordered_and_yields_errors(log):
    square(log, 3)
    results = map_cached(square, [(log, number) for number in (2, -1, 3, 4)])
    assert next(results) == 4
    assert len(calls_in(log)) == 2
    failure, *rest = results
    assert isinstance(failure, ConvergenceError) and rest == [9, 16]
    assert [pid for pid, _ in calls_in(log)] == [os.getpid()] * 4


def test_a_map_spreads_over_the_cores_and_computes_each_call_once(log, tmp_path):
    code = f"""
with all_cores():
    assert len(set(map_cached(meet_another_process, [({str(tmp_path / "met")!r}, n) for n in range(4)]))) == 2
    results = list(map_cached(square, [({log!r}, n, 0.01) for n in range(-10, 30)]))
assert results[10:] == [n * n for n in range(30)]
assert [str(error) for error in results[:10]] == [f"{{n}} is negative." for n in range(-10, 0)]
"""
    assert python(f"from slitpore.app.runtime.cache import *{code}").wait() == 0
    assert sorted(number for _, number in calls_in(log)) == list(range(-10, 30))
    assert len({pid for pid, _ in calls_in(log)}) == 2


def test_quick_work_starts_no_helper(log):
    with all_cores():
        assert list(map_cached(square, [(log, 1), (log, 2)])) == [1, 4]
    assert {pid for pid, _ in calls_in(log)} == {os.getpid()}


def test_spare_time_work_is_done_in_slices_that_carry_on(log, monkeypatch):
    monkeypatch.setattr(priority, "_SLICE_S", 0)
    for slices in range(1, 10):
        with suppress(Postponed), in_spare_time():
            results = list(map_cached(square, [(log, number) for number in range(5)]))
            break
        assert len(calls_in(log)) == slices
    assert results == [0, 1, 4, 9, 16] and slices == 5


def test_the_more_wait_for_spare_time_the_less_often_each_asks(log, monkeypatch):
    monkeypatch.setattr(priority, "_latest_retry_at", 0.0)
    monkeypatch.setattr(priority, "time", SimpleNamespace(monotonic=lambda: 100.0))
    pauses_s = []
    with priority._turn:
        for number in range(40):
            with pytest.raises(Postponed) as postponed, in_spare_time():
                square(log, number)
            pauses_s.append(postponed.value.pause_s)
    assert pauses_s[:3] == [0.25, 0.5, 0.75] and max(pauses_s) == 8


def test_spare_time_work_waits_for_a_cell(log, monkeypatch):
    monkeypatch.setattr(priority, "_SLICE_S", 60)

    def spare():
        with in_spare_time():
            return square(log, 2)

    with ThreadPoolExecutor(1) as thread:
        with priority.behind_urgent():
            waiting = thread.submit(spare)
            with pytest.raises(TimeoutError):
                waiting.result(timeout=0.5)
        assert waiting.result(timeout=30) == 4


def test_spare_time_work_waits_for_urgent_work_and_takes_one_thread(log, monkeypatch):
    monkeypatch.setattr(priority, "_SLICE_S", 60)
    square(log, 1)

    def spare(number):
        with in_spare_time():
            return square(log, number)

    with ThreadPoolExecutor(1) as thread:
        with urgently():
            waiting = thread.submit(spare, 2)
            wait_until(priority._turn.locked)
            with pytest.raises(Postponed):
                spare(3)
            assert (spare(1), square(log, 4)) == (1, 16)
        assert waiting.result() == 4
    assert [number for _, number in calls_in(log)] == [1, 4, 2]


@pytest.mark.parametrize(
    ("name", "value", "message"),
    [
        (
            "cache_size_mb",
            "lots",
            "SLITPORE_CACHE_SIZE_MB 'lots' is not allowed: it should be a valid number",
        ),
        ("max_jobs", "0", "SLITPORE_MAX_JOBS '0' is not allowed: it should be greater than or equal to 1"),
        ("url_prefix", "http://lab/pore", "such as /slitpore/"),
        ("redis_url", "me:secret@host", "SLITPORE_REDIS_URL is not allowed: give an address"),
        ("redis_ca_file", "missing.pem", "certificates in PEM format"),
    ],
)
def test_a_bad_setting_is_named(configure, name, value, message):
    configure(**{name: value})
    with pytest.raises(InputError, match=message):
        settings()


@pytest.mark.parametrize(
    "password", ["sec/ret", "12/secret", "sec#ret", "12?secret", "[secret]", "x@sec/ret"]
)
def test_a_redis_password_that_would_be_misread_is_refused_unseen(configure, password):
    configure(redis_url=f"redis://:{password}@localhost:6379/0")
    with pytest.raises(InputError, match="/ as %2F") as refusal:
        settings()
    assert "sec" not in str(refusal.value)
