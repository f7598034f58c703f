from dataclasses import replace

import numpy as np
import pytest

from slitpore import InputError, Pore
from slitpore.calibration import calibrate, changes
from slitpore.cell import Resolution
from slitpore.cell.network import Circuit, Side
from slitpore.cell.protocol import Current, sweep
from slitpore.cell.simulate import Experiment, simulate
from slitpore.electrode.losses import Leak
from slitpore.electrolytes import Window
from slitpore.measured import ElectrodeSetup, Spectrum
from tests.evidence import calibration as evidence
from tests.evidence.calibration import CELL, SIDE, TRUTH, as_measured, noisy_spectra, true_model, unit_model

SMALL = replace(SIDE, mass_mg=1)


def errors(calibration):
    return [each.rms_relative_error for each in calibration.runs]


def test_spectra_give_back_the_cell_and_predict_its_curves_without_solving_a_state(monkeypatch):
    model, unit = true_model(), unit_model()
    curves = [as_measured(model.cycle(2.5, 0.1, 2)), as_measured(model.charge_discharge(2.5, 0.02, 2))]
    monkeypatch.setattr("slitpore.cell.curves.trace", None)
    monkeypatch.setattr(Pore, "equilibrium", None)
    found = calibrate(unit, noisy_spectra(model, (0.5, 1.5, 2.5), 0, noise=5e-4), curves)
    assert {name: found.parameters[name].value for name in TRUTH} == pytest.approx(TRUTH, rel=0.03)
    assert "leak_current_a" not in found.parameters
    assert [each.fitted for each in found.runs] == [True, True, True, False, False]
    assert max(errors(found)) < 0.01
    assert [each.capacitance_error for each in found.runs[3:]] == pytest.approx([0, 0], abs=0.005)


def test_intervals_cover_the_truth():
    assert 0.88 < np.mean(evidence.coverage(range(10))) < 1


def test_the_true_mass_is_kept_and_the_cell_has_the_measured_spectrum():
    (spectrum,) = noisy_spectra(true_model(), [1.0], 0, noise=0)
    found = calibrate(unit_model(), [spectrum], setup=ElectrodeSetup(mass_mg=5), area_cm2=2)
    assert (found.model.cell.positive.mass_mg, found.model.cell.positive.film.area_cm2) == (5, 2)
    own = found.model.at_rest(1.0).impedance_ohm(spectrum.frequency_hz)
    np.testing.assert_allclose(own, spectrum.impedance, rtol=0.01)
    statuses = {name: each.status for name, each in found.parameters.items()}
    expected = {
        "mass_mg": "given",
        "area_factor": "fitted",
        "crowding": "assumed",
        "wall_slope_f_m2_v": "assumed",
    }
    assert statuses.items() >= expected.items()


@pytest.mark.parametrize("technique", ["cycle", "charge_discharge"])
def test_a_slow_curve_gives_back_the_leak(technique):
    leak = Leak(2e-6, 0.5)
    model = true_model().with_cell(replace(CELL, leak=leak))
    curve = as_measured(getattr(model, technique)(2.5, {"cycle": 0.005}.get(technique, 1e-3), 2))
    found = calibrate(unit_model(), [*noisy_spectra(model, [0.5], 0, noise=1e-3), curve])
    assert found.parameters["leak_current_a"].value == pytest.approx(leak.current_at_a(2.5), rel=0.1)
    assert errors(found)[1] < 0.005


def test_a_three_electrode_sample_is_one_electrode():
    circuit = Circuit((Side(SIDE, true_model().carbons[0], -0.8),), 0.5)
    legs = [sweep(-0.8, 0.8, 16), sweep(0.8, -0.8, 16)] * 2
    (run,) = simulate([Experiment(circuit, legs, 1.6)], Resolution())
    found = calibrate(unit_model(), [as_measured(run, offset_v=0.3)], setup=ElectrodeSetup("three-electrode"))
    assert found.parameters["mass_mg"].value == pytest.approx(SIDE.mass_mg, rel=0.05)
    assert found.parameters["zero_charge_v"].value == pytest.approx(0.3, abs=0.01)
    assert errors(found)[0] < 0.02


def test_a_run_of_another_cell_is_named():
    runs = noisy_spectra(true_model(), (0.5, 1.0, 1.5, 2.0), 0)
    runs[2] = replace(runs[2], impedance=1.5 * runs[2].impedance, name="other")
    found = calibrate(unit_model(), runs)
    assert found.disagreeing[0].run.name == "other"
    assert found.verdict.startswith("No one cell explains these runs. It misses other")


def test_a_narrow_window_hides_no_error():
    model = true_model().with_cell(replace(CELL, positive=SMALL, negative=SMALL))
    run = model.run([Current(1e-4, 2.05), Current(-1e-4, 2.0)] * 2, 2.0, 2.05)
    found = calibrate(unit_model(), noisy_spectra(true_model(), [2.0], 0), [as_measured(run, "small")])
    assert "does not predict small" in found.verdict


def test_a_circuit_that_stores_no_charge_gets_no_good_verdict():
    frequency_hz = np.geomspace(5e4, 1, 48)
    spectrum = Spectrum(frequency_hz, 29 + 47 / (1 + 2j * np.pi * frequency_hz * 5e-4))
    assert not calibrate(unit_model(), [spectrum]).verdict.startswith("One cell follows")


def test_only_what_changed_is_named():
    aged = true_model().with_cell(replace(CELL, contact_ohm=1.0))
    before, after = (
        calibrate(unit_model(), noisy_spectra(model, (0.5, 2.2), seed)).parameters
        for seed, model in enumerate([true_model(), aged])
    )
    assert [name for name, each in changes(before, after).items() if each.is_significant] == [
        "series_resistance_ohm"
    ]


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda one: [], "no run to fit"),
        (lambda one: [one] * 25, "at most 24 spectra"),
        (lambda one: [replace(one, unit="Ω cm²")], "give the area"),
        (lambda one: [replace(one, impedance=one.impedance.conj())], "sign of Z″"),
        (lambda one: [replace(one, bias_v=12)], "1.0 V: Cell voltage"),
        (lambda one: ["a.txt"], "not a Spectrum"),
    ],
)
def test_refusals(spoil, message):
    with pytest.raises(InputError, match=message):
        calibrate(unit_model(), spoil(*noisy_spectra(true_model(), [1.0], 0)))


def test_one_cell_fits_six_voltages_and_two_predict_the_rest(test_data):
    spectra = evidence.eaton(test_data)
    found = calibrate(unit_model(), spectra)
    assert np.median(errors(found)) < 0.02
    assert max(abs(evidence.rise_error(each)) for each in found.runs) < 0.1
    two = calibrate(unit_model(), spectra[1::3], [spectra[index] for index in (0, 2, 3, 5)])
    assert max(errors(two)) < 0.05


def test_one_cell_fits_the_fresh_coin_cell_and_not_the_aged_one(test_data):
    fresh, aged = evidence.coin_cell(test_data)
    found = calibrate(unit_model(), fresh, [aged], setup=ElectrodeSetup(mass_mg=2.9))
    assert max(errors(found)[:2]) < 0.05 and errors(found)[2] < 0.04
    assert [each.run for each in found.disagreeing] == [aged]


def test_a_run_outside_the_stability_window_is_noted(monkeypatch):
    low, high = noisy_spectra(true_model(), (0.5, 2.5), 0)
    monkeypatch.setattr("slitpore.calibration.fit.typical_window", lambda _: Window(-0.6, 0.6))
    assert "stability window" not in str(calibrate(unit_model(), [low]).notes)
    assert "outside the stability window" in calibrate(unit_model(), [low], [high]).notes[0]
