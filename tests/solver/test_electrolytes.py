"""The library of electrolytes, and how each follows the temperature."""

import math
import warnings

import numpy as np
import pytest

from benchmarks import carbon, everywhere
from slitpore import CARBON, EMIM_BF4, InputError, Pore, electrolyte
from slitpore.dft.functional import DFTS
from slitpore.electrolytes import LIBRARY, QUANTITIES
from slitpore.liquid import PRESETS
from slitpore.support import units
from tests import reference

LISTED = reference.ELECTROLYTES
WITH_LAWS = [name for name, listed in LISTED.items() if "vft" in listed]
SAMPLE = list(carbon.library_cases(156))[::3]
"""Every liquid at every kind of width."""


def test_the_library_is_the_papers_liquids_and_the_listed_ones():
    assert list(LIBRARY) == [*PRESETS, *LISTED]
    assert electrolyte("emim-bf4") == EMIM_BF4
    with pytest.raises(InputError, match="teabf4-acn"):
        electrolyte("brine")


@pytest.mark.parametrize("name", LISTED)
def test_a_liquid_is_as_listed(name):
    ours, listed = electrolyte(name), reference.liquid(name)
    for field in ("valences", "diameters_nm", "diffusivities_m2_s", "densities_nm3", "bjerrum_length_nm"):
        np.testing.assert_array_equal(getattr(ours, field), getattr(listed, field), err_msg=field)
    assert ours.conductivity_s_m == pytest.approx(LISTED[name]["conductivity_s_m"], rel=1e-3)
    assert all(LIBRARY[name].sources[quantity] for quantity in QUANTITIES)


@pytest.mark.parametrize("name", WITH_LAWS)
@pytest.mark.parametrize("temperature_k", [273, 320, 373])
def test_an_ionic_liquid_follows_its_laws(name, temperature_k):
    listed, vft = LISTED[name], LISTED[name]["vft"]
    with warnings.catch_warnings(action="error"):
        liquid = electrolyte(name, temperature_k)
    kg_m3 = listed["mass_density_kg_m3"] + listed["mass_density_slope_kg_m3_k"] * (temperature_k - 298.15)
    pairs_nm3 = kg_m3 / listed["molar_mass_g_mol"] * units.NM3_PER_MOL_L
    conductivity_s_m = vft["a_s_m"] * math.exp(-vft["b_k"] / (temperature_k - vft["t0_k"]))
    assert liquid.temperature_k == temperature_k
    assert liquid.densities_nm3 == pytest.approx([pairs_nm3] * 2, rel=1e-4)
    assert liquid.conductivity_s_m == pytest.approx(conductivity_s_m, rel=1e-3)


@pytest.mark.parametrize("name", WITH_LAWS)
@pytest.mark.parametrize("temperature_k", [272, 374])
def test_a_law_is_not_extrapolated(name, temperature_k):
    with pytest.raises(InputError, match="hold from 273 to 373 K"):
        electrolyte(name, temperature_k)


@pytest.mark.parametrize("name", [name for name in LIBRARY if name not in WITH_LAWS])
def test_without_a_law_a_warning_says_what_stays_fixed(name):
    fixed = "diffusivities_m2_s" if name in PRESETS else "conductivity_s_m"
    with pytest.warns(UserWarning, match=f"concentrations, {fixed.split('_')[0]} and permittivity stay"):
        warm = electrolyte(name, 360)
    with warnings.catch_warnings(action="error"):
        own = electrolyte(name, LIBRARY[name].liquid.temperature_k)
    assert warm.temperature_k == 360
    for field in ("densities_nm3", "permittivity", fixed):
        np.testing.assert_allclose(getattr(warm, field), getattr(own, field), rtol=1e-12, err_msg=field)


@pytest.mark.parametrize("dft", DFTS)
@pytest.mark.parametrize("name", LISTED)
def test_the_bulk_is_stable(name, dft):
    """An unstable one is refused. The coldest liquid is the densest and the most strongly coupled."""
    for temperature_k in (None, 273, 373) if name in WITH_LAWS else (None,):
        pore = Pore(electrolyte(name, temperature_k), dft, 0.7, material=CARBON)
        assert pore.equilibrium(0.5).capacitance_f_m2 > 0


@pytest.mark.parametrize("case", SAMPLE, ids=range(len(SAMPLE)))
def test_standard_accuracy_is_close_to_fine_in_carbon(case):
    assert everywhere.against_fine(case) < 1e-3
