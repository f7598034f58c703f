from dataclasses import replace

import numpy as np
import pytest

from slitpore import InputError
from slitpore.cell.prediction import fitted_cell, predict, protocol_of, unit_cell
from slitpore.cell.protocol import Current, sweep
from slitpore.measured import Record, Spectrum, analyse, fit_cell

FREQUENCIES_HZ = np.geomspace(1e4, 3e-3, 50)


@pytest.fixture(scope="module")
def truth(model):
    side = replace(model.cell.positive, mass_mg=40, length_um=8, length_spread=0.8)
    return model.with_cell(replace(model.cell, positive=side, negative=side))


@pytest.fixture(scope="module")
def fitted(truth):
    fit = fit_cell(Spectrum(FREQUENCIES_HZ, truth.at_rest(1.5).impedance_ohm(FREQUENCIES_HZ)))
    unit = truth.with_cell(unit_cell(truth.cell.positive.sizes))
    return unit.with_cell(fitted_cell(fit, unit.at_rest(1.5)))


def measure(run):
    return analyse(Record(run.times_s, run.voltage_v, run.current_a))


def test_the_fitted_cell_has_the_mass_and_the_spectrum_of_the_true_one(truth, fitted):
    assert fitted.cell.positive.mass_mg == pytest.approx(40, rel=0.02)
    found, true = (each.at_rest(1.5).impedance_ohm(FREQUENCIES_HZ) for each in (fitted, truth))
    assert found == pytest.approx(true, rel=0.03)


def test_a_spectrum_predicts_the_voltammogram_and_the_discharge(truth, fitted):
    for run in (truth.cycle(2.5, 0.05, 2), truth.discharge(2.5, 0.2)):
        measured = measure(run)
        predicted = predict(fitted, measured)
        assert (predicted.technique, len(predicted.cycles)) == (measured.technique, len(measured.cycles))
        assert predicted.cycles[-1].capacitance_f == pytest.approx(
            measured.cycles[-1].capacitance_f, rel=0.02
        )


def test_holds_and_rests_are_part_of_the_protocol(truth):
    legs = [Current(0.2, 2.0), sweep(2.0, 2.0, 30), Current(0.0, None, 20), Current(-0.1, 0.0)]
    first, *between, last = protocol_of(measure(truth.run(legs, 0, 2)))
    assert (first.current_a, last.current_a, last.to_v) == pytest.approx((0.2, -0.1, 0))
    assert all(not step.current_a for step in between)
    assert sum(step.duration_s for step in between) == pytest.approx(50, abs=3)


def test_a_spectrum_per_area_is_refused(truth):
    state = truth.at_rest(1.5)
    fit = fit_cell(Spectrum(FREQUENCIES_HZ, state.impedance_ohm(FREQUENCIES_HZ), "Ω cm²"))
    with pytest.raises(InputError, match="whole cell"):
        fitted_cell(fit, state)
