import pickle
from dataclasses import replace

import numpy as np
import pytest
from threadpoolctl import threadpool_info, threadpool_limits

from slitpore import EMIM_BF4, EMIM_TFSI, ConvergenceError, InputError, Ion, Pore
from slitpore.dft.functional import DFTS
from slitpore.support.threads import one_blas_thread


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"width_nm": 51}, "Width 51 nm is not allowed: give a number from 0.1 to 50 nm."),
        ({"width_nm": "wide"}, "Width 'wide' is not a number"),
        ({"dft": "pb"}, "DFT 'pb' is not known: choose from dca-pb, hs-pb, bfd, fmsa."),
        ({"hard_spheres": "soft"}, "Hard-sphere functional 'soft' is not known"),
        ({"accuracy": "best"}, "Accuracy 'best' is not known"),
        ({"liquid": "emim-bf4"}, "Liquid 'emim-bf4' is not a Liquid"),
    ],
)
def test_a_bad_pore_is_refused(settings, message):
    with pytest.raises(InputError, match=message):
        Pore(**{"liquid": EMIM_BF4} | settings)


@pytest.mark.parametrize(
    ("ask", "message"),
    [
        (lambda pore: pore.equilibrium(2.1), "Voltage 2.1 V is not allowed"),
        (lambda pore: pore.equilibrium(np.nan), "Voltage 'nan' is not a number"),
        (lambda pore: pore.equilibrium(0, [1, 2, 3]), "give 2 values, one per species, not 3"),
        (lambda pore: pore.equilibrium_with([1, 1], 0), "not allowed for EMIm⁺: it does not fit, so give 0"),
        (lambda pore: pore.equilibrium_with([0, 0], 0), "not allowed for BF₄⁻: it fits, so give more than 0"),
        (lambda pore: pore.equilibrium(0).response(0), "Length 0 µm is not allowed"),
        (lambda pore: pore.equilibrium(0).density_nm3([np.nan]), "position across the pore is not a number"),
    ],
)
def test_a_bad_question_is_refused(ask, message):
    with pytest.raises(InputError, match=message):
        ask(Pore(EMIM_BF4, "hs-pb", 0.4))


@pytest.mark.parametrize("width_nm", [0.1, 0.3, 0.1 + 0.2])
def test_an_empty_pore_is_an_ordinary_result(width_nm):
    state = Pore(EMIM_BF4, width_nm=width_nm).equilibrium(0.5)
    response = state.response()
    assert state.notes == (f"The pore is empty: no ion fits in {width_nm:g} nm, so it stores no charge.",)
    assert [*state.ions_nm2, state.charge_c_m2, state.capacitance_f_m2, response.capacitance_f_m2] == [0] * 5
    assert not state.density_nm3([0.05, 0.15]).any()
    assert state.potential_v(0.05) == 0.5
    assert response.low is response.high is state.integral_capacitance_f_m2() is None
    assert np.isinf(response.impedance_ohm_m2(1.0))


@pytest.mark.parametrize("dft", DFTS)
@pytest.mark.parametrize("liquid", [EMIM_TFSI, EMIM_BF4])
def test_ordinary_states_need_no_note(liquid, dft):
    assert [Pore(liquid, dft, nm).equilibrium(volts).notes for nm, volts in [(1, 0.5), (3, 0)]] == [(), ()]


@pytest.mark.parametrize(
    ("pore", "voltage_v", "words"),
    [
        (Pore(EMIM_BF4, "fmsa", 0.4), 0.5, "EMIm⁺ is excluded: at 0.5 nm across"),
        (Pore(EMIM_BF4, "fmsa", 0.4), -0.5, "BF₄⁻ is negligible"),
        (Pore(EMIM_TFSI, "fmsa", 0.52), 2, "a real liquid might freeze"),
        (Pore(EMIM_TFSI, "dca-pb", 0.52), 2, "DCA-PB lets ions overlap"),
        (
            Pore(replace(EMIM_TFSI, ions=[*EMIM_TFSI.ions, Ion("Solvent", 0, 0.3, 1e-9, 2)]), "fmsa", 0.4),
            0.5,
            "No charged species is in the pore",
        ),
    ],
)
def test_notes_say_what_could_mislead(pore, voltage_v, words):
    assert any(words in note for note in pore.equilibrium(voltage_v).notes)


@pytest.mark.parametrize("dft", DFTS)
def test_profiles_hold_the_ions_and_stop_at_contact(dft):
    state = Pore(EMIM_BF4, dft, 1.2).equilibrium(0.3)
    step_nm = 1e-4
    density = state.density_nm3(np.arange(step_nm / 2, 1.2, step_nm))
    assert density.sum(axis=1) * step_nm == pytest.approx(state.ions_nm2, rel=2e-4)
    touching = state.density_nm3([-1, 0.1499, 0.15, 0.25, 0.95, 1.05, 1.0501]) > 0
    assert touching.tolist() == [[0, 0, 0, 1, 1, 0, 0], [0, 0, 1, 1, 1, 1, 0]]


@pytest.mark.parametrize("dft", DFTS)
@pytest.mark.parametrize(("width_nm", "voltage_v"), [(0.4, 0.5), (0.6, -2), (1, 0.5), (30, 0.1)])
def test_given_its_own_numbers_a_pore_is_at_the_bulks_potentials(dft, width_nm, voltage_v):
    pore = Pore(EMIM_BF4, dft, width_nm)
    state = pore.equilibrium(voltage_v)
    closed = pore.equilibrium_with(state.ions_nm2, voltage_v)
    assert closed.chemical_potentials_kt == pytest.approx([0, 0], abs=3e-3)
    assert closed.grand_potential_kt_nm2 == pytest.approx(state.grand_potential_kt_nm2, rel=1e-3)
    assert closed.response().time_constants_s == pytest.approx(state.response().time_constants_s, rel=1e-3)


def test_more_ions_than_fit_are_refused():
    with pytest.raises(ConvergenceError, match="do not fit"):
        Pore(EMIM_TFSI, "hs-pb", 0.6).equilibrium_with([5, 5], 0)


def test_numbers_between_two_minima_have_a_state_but_no_impedance():
    state = Pore(EMIM_BF4, "fmsa", 0.31).equilibrium_with([0, 1.0], 0.02)
    assert state.capacitance_f_m2 < 0
    with pytest.raises(InputError, match="would separate along the pore"):
        state.response()


@pytest.mark.parametrize("dft", DFTS)
@pytest.mark.parametrize("width_nm", [0.5001, 0.7, 3])
def test_the_charge_vanishes_at_the_potential_of_zero_charge(dft, width_nm):
    pore = Pore(EMIM_BF4, dft, width_nm)
    state = pore.equilibrium(pore.zero_charge_voltage_v())
    assert state.voltage_v < 0  # the smaller anions get in more easily
    assert state.ions_nm2[0] == pytest.approx(state.ions_nm2[1], rel=1e-4)


@pytest.mark.parametrize("width_nm", [0.51, 1])
def test_ions_of_one_size_have_no_charge_at_zero_volts(width_nm):
    assert Pore(EMIM_TFSI, "fmsa", width_nm).zero_charge_voltage_v() == 0


def test_ions_of_one_sign_have_no_potential_of_zero_charge():
    assert Pore(EMIM_BF4, "fmsa", 0.4).zero_charge_voltage_v() is None


@pytest.mark.parametrize("gap_v", [0, 5e-5, 2e-4, -0.01, 0.3])
def test_the_integral_capacitance_is_the_mean_of_the_differential_one(gap_v):
    pore = Pore(EMIM_BF4, "fmsa", 1)
    zero_v = pore.zero_charge_voltage_v()
    nodes, weights = np.polynomial.legendre.leggauss(8)
    mean = weights / 2 @ [pore.equilibrium(zero_v + gap_v * (x + 1) / 2).capacitance_f_m2 for x in nodes]
    assert pore.equilibrium(zero_v + gap_v).integral_capacitance_f_m2() == pytest.approx(mean, rel=1e-3)


def test_a_state_is_small_and_survives_pickling():
    state = Pore(EMIM_BF4, "fmsa", 4).equilibrium(0.5)
    expected = state.density_nm3([0.2, 1]), state.potential_v([0.2, 1]), state.response().time_constants_s
    data = pickle.dumps(state)
    copy = pickle.loads(data)
    found = copy.density_nm3([0.2, 1]), copy.potential_v([0.2, 1]), copy.response().time_constants_s
    np.testing.assert_equal(found, expected)
    assert hash(copy.pore) == hash(Pore(EMIM_BF4, " FMSA", "4"))
    assert len(data) < 4000


def test_the_callers_blas_threads_come_back():
    def threads():
        return {library["num_threads"] for library in threadpool_info() if library["user_api"] == "blas"}

    with threadpool_limits(2, "blas"):
        before = threads()
        with one_blas_thread():
            Pore(EMIM_BF4, "dca-pb").equilibrium(0)
            assert threads() <= {1}
        assert threads() == before
