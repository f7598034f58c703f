import os
import shutil
import signal
import tempfile
from pathlib import Path

import pytest
from hypothesis import settings

from slitpore.app.runtime.cache.helpers import use_one_blas_thread
from tests.data.folder import DataFolder

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=25, database=None)
settings.load_profile("seeded")


def pytest_configure(config):
    # A run in the background ignores Ctrl-C, and the servers that it starts would inherit that.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    for name in [
        name for name in os.environ if name.startswith("SLITPORE_") and name != "SLITPORE_TEST_DATA"
    ]:
        del os.environ[name]
    os.environ["SLITPORE_IDLE_WORK"] = "off"  # it would take a core, and change what pages show meanwhile
    use_one_blas_thread()  # a waiting BLAS thread spins on the other worker's core
    os.environ["SLITPORE_CACHE_DIR"] = folder = tempfile.mkdtemp(prefix="slitpore-tests-")
    config.add_cleanup(lambda: shutil.rmtree(folder, ignore_errors=True))


@pytest.fixture(scope="session")
def test_data():
    """The folder of other people's files, which are not part of the project."""
    if not (folder := os.environ.get("SLITPORE_TEST_DATA")):
        pytest.skip("SLITPORE_TEST_DATA names no folder of other people's files: see `make test-data`")
    return DataFolder(Path(folder).absolute())
