"""`crowding` in commands, links and pins."""

import io
import json
from pathlib import Path

import pandas as pd
import pytest
from click.testing import CliRunner

from slitpore import EMIM_BF4, Pore
from slitpore.app.cli import main
from slitpore.app.pages.explore import panels
from slitpore.app.service import explore

STATE = Pore(EMIM_BF4, "hs-pb").equilibrium(0.5)
FACTOR = STATE.response().high.tau_s / STATE.response(crowding=15).high.tau_s
SPECTRUM = Path(__file__).with_name("stored") / "fit-1.csv"


def output(command, *arguments):
    line = [*command.split(), *arguments, "--dft", "hs-pb"]
    result = CliRunner().invoke(main, line, catch_exceptions=False)
    assert result.exit_code == 0, result.stderr
    return result.stdout


def column(command, name):
    return pd.read_csv(io.StringIO(output(command)))[name].to_numpy()


@pytest.mark.parametrize(
    ("command", "name"),
    [
        ("spectrum --frequencies 0.01,1", "z_real_ohm_m2"),
        ("sweep --widths 1", "tau_low_s"),
        ("validate --frequencies 1", "z_real_ohm_m2"),
        ("charge --from-voltage 0.499 --times 1,10", "linear_charge_c_m2"),
        ("cycle --from-voltage 0.499 --rate 0.001 --cycles 1", "current_a_m2"),
        ("electrode --width 1 --frequencies 0.01,1", "z_real_ohm"),
    ],
)
def test_for_small_signals_crowding_acts_as_a_longer_pore(command, name):
    assert abs(FACTOR - 1) > 0.2
    longer = column(f"{command} --length {100 / FACTOR**0.5}", name)
    crowded = column(f"{command} --crowding 15", name)
    if command.startswith("charge"):
        crowded, longer = crowded - STATE.charge_c_m2, longer - STATE.charge_c_m2
    assert crowded == pytest.approx(longer, abs=5e-3 * abs(longer).max())


def test_exports_list_it_among_their_inputs():
    solved = json.loads(output("solve --crowding 15 --json"))
    assert solved["crowding"] == 15
    assert solved["tau_high_s"] == pytest.approx(STATE.response().high.tau_s / FACTOR)
    assert json.loads(output("electrode --width 1 --crowding 15 --json"))["inputs"]["crowding"] == "15"


def test_a_fit_gives_the_length_of_crowded_pores():
    free, crowded = (json.loads(output(f"fit --json --crowding {b}", str(SPECTRUM))) for b in (0, 15))
    assert crowded["setup"]["crowding"] == 15
    lengths_um = [fit["parameters"]["length_um"]["value"] for fit in (free, crowded)]
    assert lengths_um[1] == pytest.approx(lengths_um[0] * FACTOR**0.5, rel=1e-3)


@pytest.mark.parametrize(
    "command",
    [
        "solve",
        "sweep --widths 0.6,0.7,0.8 --refine",
        "electrode --width 0.8 --cell-voltage 1",
        "electrode --width 0.8 --design 1 --json",
    ],
)
def test_a_change_of_crowding_solves_no_state(command, monkeypatch):
    free = output(command)
    monkeypatch.delattr(Pore, "equilibrium")
    assert output(f"{command} --crowding 37") != free


@pytest.mark.parametrize(("ending", "crowding"), [("", 0), ("~metal~", 0), ("~metal~~7", 7)])
def test_a_pin_keeps_its_own_crowding(ending, crowding):
    pin = f"emim-bf4~hs-pb~1~0.5~100~white-bear-2{ending}"
    view = {"dft": "hs-pb", "crowding": "15", "pins": pin}
    curves = explore.width_curves(explore.WidthCurvesRequest.parse(view))
    assert [case.name for case, _ in curves] == ["crowding 15", f"crowding {crowding}"]
    for (_, curve), own in zip(curves, (15, crowding), strict=True):
        tau_s = curve.values("tau_high_s")[curve.x == 1]
        assert tau_s == pytest.approx([STATE.response(crowding=own).high.tau_s])
    series = panels._solve(panels.SpectrumRequest.parse(view)).series
    for each, own in zip(series, (15, crowding), strict=True):
        assert each.impedance == pytest.approx(
            STATE.response(crowding=own).impedance_ohm_m2(each.frequency_hz)
        )
