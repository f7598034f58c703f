import subprocess
import sys

import pytest

import slitpore

LIST_COMMANDS = """
import sys
from slitpore.app.cli import main
main(["--help"], standalone_mode=False)
main(["serve", "--help"], standalone_mode=False)
assert not {"numpy", "scipy", "pydantic", "dash"} & set(sys.modules)
import slitpore
assert set(slitpore.__all__) <= set(dir(slitpore))
"""


def test_help_loads_no_heavy_library():
    done = subprocess.run([sys.executable, "-c", LIST_COMMANDS], capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stderr
    assert "Cyclic voltammetry of one pore." in done.stdout


def test_every_listed_export_can_be_used():
    assert all(getattr(slitpore, name) for name in slitpore.__all__)
    with pytest.raises(AttributeError, match="Pores"):
        _ = slitpore.Pores
