"""The exported subcircuits in ngspice, against the cell that they stand for."""

import subprocess

import numpy as np
import pytest
from scipy.integrate import cumulative_trapezoid

from slitpore.app.service.cell.requests import CircuitRequest
from tests.programs import find_program

VIEW = {"liquid": "teabf4-acn", "material": "carbon", "pores": "width", "pore_width": "0.8"}
VIEW |= {"mass": "5", "neg_mass": "5", "length": "3", "cell_voltage": "2.7"}
HANG_S = 60
LOSSES = {"leak_current": "2e-5", "leak_voltage": "0.4", "arc_resistance": "0.7", "inductance": "1e-5"}


@pytest.fixture(scope="module")
def circuit(request):
    return CircuitRequest.parse(VIEW | getattr(request, "param", {})).circuit()


@pytest.fixture
def simulate(circuit, tmp_path):
    """From a netlist's lines and a vector's name to that vector's table."""

    def run(lines, vector):
        (tmp_path / "cell.cir").write_text(circuit.spice)
        control = [".control", "run", f"wrdata out.txt {vector}", "quit", ".endc", ".end"]
        (tmp_path / "test.cir").write_text("\n".join(["Test", ".include cell.cir", *lines, *control, ""]))
        command = [find_program("ngspice"), "-n", "-b", "test.cir"]
        subprocess.run(command, cwd=tmp_path, check=True, capture_output=True, timeout=HANG_S)
        return np.loadtxt(tmp_path / "out.txt").T

    return run


def voltage_after_v(circuit, start_v, charge_c):
    """Of the model's capacitance, once this charge has entered."""
    charges_c = cumulative_trapezoid(circuit.capacitances_f, circuit.voltages_v, initial=0)
    start_c = np.interp(start_v, circuit.voltages_v, charges_c)
    return np.interp(start_c + charge_c, charges_c, circuit.voltages_v)


@pytest.mark.parametrize(("start_v", "current_a"), [(2.7, -0.01), (1.0, 0.005), (0.0, 0.01)])
def test_a_constant_current_from_an_initial_condition(circuit, simulate, start_v, current_a):
    lines = [f"I1 0 a {current_a}", "X1 a 0 slitpore_cu", f".ic v(x1.in)={start_v}", ".tran 0.05 50 uic"]
    times_s, volts = simulate(lines, "v(a)")
    inside_v = voltage_after_v(circuit, start_v, current_a * times_s)
    assert np.ptp(inside_v) > 0.7
    assert volts == pytest.approx(inside_v + current_a * circuit.state.resistance_ohm, abs=2e-3)


def test_two_cells_in_series_each_follow_their_own_voltage(circuit, simulate):
    cells = ["X1 a b slitpore_cu", "X2 b 0 slitpore_cu", ".ic v(x1.in)=3.7 v(b)=1 v(x2.in)=1"]
    times_s, volts = simulate(["I1 a 0 0.01", *cells, ".tran 0.05 10 uic"], "v(a)")
    inside_v = sum(voltage_after_v(circuit, start_v, -0.01 * times_s) for start_v in (2.7, 1.0))
    assert volts == pytest.approx(inside_v - 0.02 * circuit.state.resistance_ohm, abs=2e-3)


def test_microsecond_edges_draw_the_current_of_the_resistance(circuit, simulate):
    lines = ["V1 a 0 pulse(2.6 2.7 1m 1u 1u 0.5m 1m)", "X1 a 0 slitpore_cu", ".tran 1u 20m"]
    times_s, amperes = simulate(lines, "i(V1)")
    ohms = circuit.state.resistance_ohm
    high_s = 18 * 0.501e-3 + 0.4e-3  # by 19.4 ms
    expected_a = -0.1 / ohms * np.exp(-high_s / (ohms * circuit.state.capacitance_f))
    assert np.interp(19.4e-3, times_s, amperes) == pytest.approx(expected_a, rel=2e-3)


def impedance_ohm(simulate, subcircuit, bias_v):
    lines = [f"V1 a 0 dc {bias_v} ac 1", f"X1 a 0 {subcircuit}", ".ac dec 3 1e-3 1e3"]
    frequency_hz, real, imaginary = simulate(lines, "i(V1)")
    return frequency_hz, -1 / (real + 1j * imaginary)


@pytest.mark.parametrize("bias_v", [0, 0.9, 2.7])
def test_the_spectrum_at_a_bias_has_the_capacitance_at_that_bias(circuit, simulate, bias_v):
    frequency_hz, found = impedance_ohm(simulate, "slitpore_cu", bias_v)
    farads = np.interp(bias_v, circuit.voltages_v, circuit.capacitances_f)
    assert found.real == pytest.approx(circuit.state.resistance_ohm, rel=1e-4)
    assert found.imag == pytest.approx(-1 / (2 * np.pi * frequency_hz * farads), rel=5e-3)


@pytest.mark.parametrize("circuit", [LOSSES], indirect=True)
def test_an_open_cell_discharges_through_its_leak(circuit, simulate):
    times_s, volts = simulate(["X1 a 0 slitpore_cu", ".ic v(x1.in)=2.7", ".tran 0.1 200 uic"], "v(a)")
    falling_v = np.linspace(2.7, 1.5, 2000)
    farads = np.interp(falling_v, circuit.voltages_v, circuit.capacitances_f)
    expected_s = cumulative_trapezoid(-farads / (2e-5 * np.sinh(falling_v / 0.4)), falling_v, initial=0)
    assert volts[-1] < 2.2
    assert volts == pytest.approx(np.interp(times_s, expected_s, falling_v), abs=2e-3)


@pytest.mark.parametrize("circuit", [{}, LOSSES], indirect=True)
def test_the_ladder_has_the_cells_spectrum(circuit, simulate):
    frequency_hz, found = impedance_ohm(simulate, "slitpore_ladder", 2.7)
    assert found == pytest.approx(circuit.state.impedance_ohm(frequency_hz), rel=0.01)


def test_no_source_reads_a_device_current(circuit):
    """By LTspice's manual it would count as zero in .AC."""
    sources = [line for line in circuit.spice.lower().splitlines() if line.startswith("b")]
    assert sources and not any("i(" in line for line in sources)
