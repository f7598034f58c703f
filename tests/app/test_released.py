"""The commands of release 0.1.0 give the numbers that they gave, which stored/commands-1.json holds."""

import io
import json
import shlex
from pathlib import Path

import pandas as pd
import pytest
from click.testing import CliRunner

from slitpore.app.cli import main
from slitpore.app.files.spectra import read_spectra

STORED = Path(__file__).with_name("stored")
RELEASED = json.loads((STORED / "commands-1.json").read_text(encoding="utf-8"))


def assert_holds(found, released):
    """Later versions may add keys."""
    if isinstance(released, dict):
        for key, value in released.items():
            assert_holds(found[key], value)
    elif isinstance(released, str) or (isinstance(released, list) and str in map(type, released)):
        assert found == released
    else:
        assert found == pytest.approx(released, rel=1e-5)


@pytest.mark.parametrize("command", RELEASED)
def test_a_released_command_gives_its_numbers(command, monkeypatch):
    monkeypatch.chdir(STORED)
    result = CliRunner().invoke(main, shlex.split(command), catch_exceptions=False)
    if "--json" in command:
        assert_holds(json.loads(result.stdout), RELEASED[command])
    else:
        found, released = (pd.read_csv(io.StringIO(text)) for text in (result.stdout, RELEASED[command]))
        pd.testing.assert_frame_equal(found[released.columns], released, rtol=1e-5, atol=0)


def test_an_exported_fit_opens_as_its_spectrum():
    points = json.loads((STORED / "fit-1.json").read_text(encoding="utf-8"))["points"]
    (spectrum,) = read_spectra((STORED / "fit-1.csv").read_bytes()).sweeps
    assert spectrum.impedance.real == pytest.approx(points["z_real_ohm"])
    assert spectrum.impedance.imag == pytest.approx(points["z_imag_ohm"])
