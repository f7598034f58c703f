import subprocess
import sys

import numpy as np
import pytest
from click.testing import CliRunner
from plotly.graph_objects import Figure

from slitpore import EMIM_BF4, InputError, Pore
from slitpore.app.cli import main
from slitpore.app.figures import labels, moves, spectrum
from slitpore.app.figures.profiles import profiles
from slitpore.app.figures.results import drawings
from slitpore.app.plotting import figure
from slitpore.measured import Spectrum
from slitpore.sweep import sweep_map, sweep_voltages

PORE = Pore(EMIM_BF4, "dca-pb", 1.0)
HZ = np.geomspace(1e-2, 1e3, 31)
QUICK = "--dft dca-pb --width 1"
COMMANDS = {
    f"spectrum {QUICK}": 2,
    "spectrum --width 0.2 --frequencies 1": 2,
    "sweep --dft dca-pb --widths 0.4,0.8 --voltages 0,0.1": 4,
    f"validate {QUICK} --frequencies 1": 3,
    f"charge {QUICK} --voltage 0.01 --times 0.1,1": 2,
    f"cycle {QUICK} --voltage 0.01 --cycles 1": 2,
    f"electrode {QUICK}": 2,
    f"cell spectrum {QUICK}": 2,
    f"cell cycle {QUICK} --cell-voltage 0.2": 2,
    f"cell discharge {QUICK} --cell-voltage 0.2 --current 0.001": 1,
    f"cell ragone {QUICK} --cell-voltage 0.2": 1,
    "read z.csv": 2,
    "fit z.csv --model cell": 4,
    "analyse z.csv cv.csv": 4,
}


@pytest.fixture
def measurements(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    z = 1 + PORE.equilibrium(0.5).response().impedance_ohm_m2(HZ)
    header = "frequency_hz,z_real_ohm,z_imag_ohm"
    np.savetxt("z.csv", np.column_stack([HZ, z.real, z.imag]), delimiter=",", header=header, comments="")
    times_s = np.arange(401) / 10
    rows = np.column_stack(
        [times_s, 1 - abs(times_s % 20 - 10) / 10, np.where(times_s % 20 < 10, 0.01, -0.01)]
    )
    np.savetxt("cv.csv", rows, delimiter=",", header="time_s,voltage_v,current_a", comments="")


@pytest.mark.parametrize(("command", "plots"), COMMANDS.items())
def test_a_command_prints_its_table_and_draws_it(command, plots, measurements, tmp_path):
    result = CliRunner().invoke(main, [*command.split(), "--plot", "p.html"], catch_exceptions=False)
    assert result.exit_code == 0 and result.stdout.count("\n") >= 2, result.stderr
    assert (tmp_path / "p.html").read_text(encoding="utf-8").count('class="plotly-graph-div"') == plots


@pytest.mark.parametrize("command", COMMANDS)
def test_a_bad_name_is_refused_before_any_work(command):
    result = CliRunner().invoke(main, [*command.split(), "--plot", "p.png"])
    assert (result.exit_code, result.stdout) == (1, "") and "ends in .html" in result.stderr


def test_plotly_is_not_imported_until_a_plot_is_asked_for():
    modules = [
        "spectrum",
        "sweep",
        "validate",
        "charge",
        "cycle",
        "electrode",
        "read",
        "fit",
        "analyse",
        "cell",
    ]
    imports = ", ".join(["sys", "slitpore", *(f"slitpore.app.cli.{name}" for name in modules)])
    subprocess.run(
        [sys.executable, "-c", f"import {imports}; assert 'plotly' not in sys.modules"], check=True
    )


def test_every_kind_of_plot_is_a_plotly_figure():
    state = PORE.equilibrium(0.5)
    curve, grid = sweep_voltages(PORE, [0, 0.1], tolerance=None), sweep_map(PORE, [0.4, 1], [-0.2, 0.1])
    for result in (state, state.response(), curve, grid):
        assert all(isinstance(figure(result, kind), Figure) for kind in drawings(result))
    assert figure(curve, "charge_c_m2").data[0].y == pytest.approx(curve.values("charge_c_m2"), rel=1e-6)
    drawn = figure(state.response(), frequency_hz=HZ).data[0]
    assert drawn.y == pytest.approx(-state.response().impedance_ohm_m2(HZ).imag, rel=1e-6)


def test_a_name_stays_text():
    assert figure(Spectrum(HZ, 1 - 1j / HZ, name="<b>a</b>")).data[0].name == "&lt;b&gt;a&lt;/b&gt;"


def test_what_cannot_be_drawn_is_refused_with_the_choices():
    response = PORE.equilibrium(0.5).response()
    with pytest.raises(InputError, match="Pore cannot be plotted: give one of Equilibrium"):
        figure(PORE)
    with pytest.raises(InputError, match="nyquist, bode"):
        figure(response, "pie")
    for bad in ([], "x", [-1], [1, np.nan]):
        with pytest.raises(InputError):
            figure(response, frequency_hz=bad)


def test_a_label_goes_where_no_curve_is_or_nowhere():
    own, right, point = np.array([0.5, 0.5 + 1j]), np.array([0.6, 0.6 + 1j]), np.array([0.5 + 0.5j])
    placed = [
        labels.places(point, ["1 Hz"], curves, labels.Box(0, 1, 0, 1))
        for curves in ([own], [own, right], [own, right, right - 0.2])
    ]
    assert placed == [["middle right"], ["middle left"], [None]]


def test_many_cases_keep_their_outline_while_the_width_is_dragged():
    def outlines(width_nm):
        states = {
            f"Salt, BFD, case {n}": Pore(EMIM_BF4, "dca-pb", n * width_nm).equilibrium(0.5) for n in (1, 2, 3)
        }
        series = [spectrum.Series(name, HZ, s.response().impedance_ohm_m2(HZ)) for name, s in states.items()]
        return list(
            map(moves.outline, (profiles(states, True), spectrum.nyquist(series), spectrum.bode(series)))
        )

    assert outlines(0.6) == outlines(0.9) and all(outlines(0.6))
