"""A measured conductivity in place of diffusivities, and diameters that are scaled to fit."""

import json
import pickle

import pytest

from slitpore import InputError, Ion, Liquid
from slitpore.app.files.liquid import liquid_to_link, read_liquid, write_liquid
from slitpore.app.pages.shell.liquid_form import converted, fitted, form_of, liquid_of, read_form, summary
from slitpore.electrolytes import LIBRARY
from slitpore.liquid import PackingError

NM3, MOL_L = "density_nm3", "concentration_mol_l"
CATION = {"name": "C+", "valence": 1, "diameter_nm": 0.5, MOL_L: 4}
ANION = {"name": "A-", "valence": -1, "diameter_nm": 0.4, MOL_L: 4}
SOLVENT = {"name": "S", "valence": 0, "diameter_nm": 0.25, MOL_L: 1}
WITH_DIFFUSIVITIES = [CATION | {"diffusivity_m2_s": 6e-11}, ANION | {"diffusivity_m2_s": 2e-11}]
LITERATURE = [CATION | {"diameter_nm": 0.567, MOL_L: "6,47"}, ANION | {"diameter_nm": 0.46, MOL_L: 6.47}]


def file(ions=(CATION, ANION), **more):
    return json.dumps(
        {"name": "Salt", "permittivity": 13, "temperature_k": 300, "ions": ions} | more
    ).encode()


@pytest.mark.parametrize(
    "given", [{"conductivity_s_m": 1.55}, {"conductivity_ms_cm": 15.5}, {"Conductivity_mS_cm": "15,5 mS/cm"}]
)
def test_a_conductivity_gives_diffusivities_by_size(given):
    liquid = read_liquid(file([CATION, ANION, SOLVENT], **given))
    assert liquid.conductivity_s_m == pytest.approx(1.55)
    assert liquid.diffusivities_m2_s / liquid.diffusivities_m2_s[0] == pytest.approx([1, 1.25, 2])
    assert "conductivity" not in write_liquid(liquid)
    assert read_liquid(write_liquid(liquid).encode()) == liquid


def test_a_solvent_keeps_its_own_diffusivity():
    liquid = read_liquid(file([CATION, ANION, SOLVENT | {"diffusivity_m2_s": 1e-9}], conductivity_s_m=1))
    assert liquid.ions[2].diffusivity_m2_s == 1e-9


@pytest.mark.parametrize("conductivity", [3, "see the notebook"])
def test_a_file_with_diffusivities_ignores_a_conductivity(conductivity):
    data, expected = (
        file(WITH_DIFFUSIVITIES, conductivity_s_m=conductivity),
        read_liquid(file(WITH_DIFFUSIVITIES)),
    )
    assert read_liquid(data) == liquid_of(read_form(data, NM3), NM3) == expected


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (file(), "Ion 1 has no diffusivity.*conductivity_ms_cm"),
        (file([WITH_DIFFUSIVITIES[0], ANION], conductivity_s_m=1), "Ion 2 has no diffusivity"),
        (file(conductivity_s_m=1, conductivity_ms_cm=10), "keep one"),
        (file(conductivity_ms_cm=0), "Conductivity 0 mS/cm is not allowed"),
        (file([CATION | {MOL_L: 1e-6}, ANION | {MOL_L: 1e-6}], conductivity_s_m=1), "too high for these"),
        (file([SOLVENT, SOLVENT], conductivity_s_m=1), "no charged species"),
        (file(LITERATURE, conductivity_s_m=1), "^Packing fraction 0.57.* is not allowed: lower.*× 0.91"),
    ],
    ids=["neither", "some", "both", "zero", "dilute", "uncharged", "packed"],
)
def test_refusals_say_what_to_do(data, message):
    with pytest.raises(InputError, match=message):
        read_liquid(data)


def test_in_the_editor_only_the_ratio_of_typed_diffusivities_counts():
    form = read_form(file(WITH_DIFFUSIVITIES), NM3)
    assert "give 11.94 mS/cm" in summary(form, NM3)
    form["conductivity_ms_cm"] = "20"
    liquid = liquid_of(form, NM3)
    assert liquid.conductivity_s_m == pytest.approx(2)
    assert liquid.diffusivities_m2_s[0] / liquid.diffusivities_m2_s[1] == pytest.approx(3)
    assert "Only their ratio counts" in summary(form, NM3)


@pytest.mark.parametrize("name", LIBRARY)
def test_a_library_liquid_is_itself_until_it_is_edited(name):
    original = LIBRARY[name].liquid
    for unit in (NM3, MOL_L):
        form = form_of(original, unit)
        assert liquid_to_link(liquid_of(form, unit)) == name
        assert liquid_of(form | {"conductivity_ms_cm": "7"}, unit).name == f"{original.name}, edited"
    back = [ion | {"amount": converted(ion["amount"], NM3)} for ion in form["ions"]]
    assert liquid_of(form | {"ions": back}, NM3) == original


def test_scaling_changes_only_the_diameters():
    form = read_form(file(LITERATURE, conductivity_s_m=1.55), MOL_L)
    scaled = fitted(form, MOL_L)
    diameters = [{"diameter_nm": "0.51597"}, {"diameter_nm": "0.4186"}]
    assert scaled == form | {"ions": [ion | new for ion, new in zip(form["ions"], diameters, strict=True)]}
    assert fitted(scaled, MOL_L) == scaled
    assert liquid_of(scaled, MOL_L).conductivity_s_m == pytest.approx(1.55)
    assert "assumed" in summary(scaled, MOL_L)


def salt(diameter_nm, density_nm3):
    return Liquid("Salt", 12, 300, [Ion("Ion", z, diameter_nm, 1e-10, density_nm3) for z in (1, -1)])


@pytest.mark.parametrize("density_nm3", [0.054, 0.07, 0.3, 5, 26, 33, 42, 100])
def test_the_factor_always_fits(density_nm3):
    with pytest.raises(PackingError) as caught:
        salt(2, density_nm3)
    factor = pickle.loads(pickle.dumps(caught.value)).diameter_factor
    assert factor == float(f"{factor:.2g}")
    assert salt(2 * factor, density_nm3).packing_fraction == pytest.approx(0.42, abs=0.07)


def test_no_factor_is_offered_that_makes_a_diameter_too_small():
    with pytest.raises(PackingError, match=r"at most 0\.45\.$") as caught:
        salt(0.11, 900)
    assert caught.value.diameter_factor is None
