import numpy as np
import pytest

from slitpore import EMIM_BF4, EMIM_TFSI, Pore
from tests import reference


@pytest.mark.parametrize("case", reference.EQUILIBRIUM["cases"], ids=reference.label)
def test_a_separate_solver_agrees(case):
    state = reference.pore(case).equilibrium(case["voltage_v"])
    reference.assert_agrees(state, case, reference.EQUILIBRIUM)


def test_the_papers_own_numbers():
    state = Pore(EMIM_BF4, "dca-pb", 1.0).equilibrium(0.5)
    assert state.ions_nm2 * 0.5**2 == pytest.approx([0.260, 1.34], rel=0.015)
    assert state.response(100).impedance_ohm_m2(10.0) == pytest.approx(0.1695 - 0.1695j, rel=0.015)


@pytest.mark.parametrize(("name", "preset"), [("emim-tfsi", EMIM_TFSI), ("emim-bf4", EMIM_BF4)])
def test_the_presets_are_the_reference_liquids(name, preset):
    other = reference.liquid(name)
    for field in ("valences", "diameters_nm", "diffusivities_m2_s", "densities_nm3", "bjerrum_length_nm"):
        np.testing.assert_array_equal(getattr(preset, field), getattr(other, field))
