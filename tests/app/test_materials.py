"""Walls, temperatures and carbons, through the commands and the requests."""

import json
import shlex

import numpy as np
import pytest
from click.testing import CliRunner

from slitpore import CARBON, EMIM_BF4, METAL, InputError, Pore, WallMaterial, electrolyte
from slitpore.app.cli import main
from slitpore.app.figures import wall
from slitpore.app.figures.profiles import profiles
from slitpore.app.files.material import material_from_link, material_to_link
from slitpore.app.pages.explore.panels import SpectrumRequest
from slitpore.app.service import explore, states
from slitpore.app.service.measure.fitting import FitRequest, example


def run(command):
    return CliRunner().invoke(main, shlex.split(command), catch_exceptions=False)


@pytest.mark.parametrize("text", ["Carbon ", "0.2,0.1,0.235", "0.2, 0.1, 0.235", "0,2;0,1;0,235"])
def test_a_material_is_read_as_people_type_it(text):
    assert material_from_link(text) == CARBON


@pytest.mark.parametrize("material", [METAL, CARBON, WallMaterial(0.3, float("inf"))])
def test_a_material_survives_a_link(material):
    assert material_from_link(material_to_link(material)) == material


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--material gold", "Material 'gold' is not known: choose from metal, carbon, or give"),
        ("--material 0.2,0.1", "is not known"),
        (f"--material 0.2,0.1,0.{'0' * 200}1e200", "is longer than 200 characters"),
        ("--material 0,0.1,0", "Inner-layer capacitance 0 F/m² is not allowed: give a number of at least"),
        ("--material 0.2,nan,0", "Quantum capacitance 'nan' is not a number"),
        ("--voltage 2.5", "from -2 to 2 V"),
        ("--voltage 3.1 --material carbon", "from -3 to 3 V"),
        ("--liquid bmim-pf6 --temperature 250", "hold from 273 to 373 K"),
        ("--temperature 25", "Temperature 25 K is not allowed"),
    ],
)
def test_bad_flags_are_named(flags, message):
    result = run(f"solve {flags}")
    assert result.exit_code and message in result.stderr


def test_the_flags_reach_the_solver():
    result = run("solve --liquid bmim-pf6 --temperature 333.15 --material carbon --voltage 2.5 --json")
    found = json.loads(result.stdout)
    state = Pore(electrolyte("bmim-pf6", 333.15), material=CARBON).equilibrium(2.5)
    assert found["time_constants_s"] == pytest.approx(state.response().time_constants_s)
    assert (found["liquid"], found["material"], found["temperature_k"]) == ("bmim-pf6", "carbon", 333.15)
    assert result.stderr == ""


@pytest.mark.parametrize(
    "command",
    ["spectrum", "sweep --widths 1 --liquid emim-tfsi", "electrode --width 1", "charge --voltage 0.005"],
)
def test_a_liquid_without_laws_says_what_stays_fixed(command):
    result = run(f"{command} --dft dca-pb --material carbon --liquid koh-aq --temperature 360")
    assert result.exit_code == 0
    assert "concentrations, conductivity and permittivity stay as at 298.15 K" in result.stderr


def test_the_cache_tells_walls_apart():
    charges = [states.state(Pore(EMIM_BF4, material=wall), 0.5).charge_c_m2 for wall in (METAL, CARBON)]
    assert charges == pytest.approx([1.79, 0.070322], rel=3e-3)


def test_the_preset_scales_to_an_area_or_a_volume():
    def figures(flags):
        return json.loads(
            run(f"electrode --pores YP-50F --dft dca-pb --material carbon --json {flags}").stdout
        )

    plain, by_area, by_volume = map(figures, ["", "--scale-area 860", "--scale-volume 0.415"])
    assert plain["total_area_m2_g"] == pytest.approx(1720, rel=5e-3)
    assert by_area["total_area_m2_g"] == pytest.approx(860)
    assert by_volume["capacitance_f_g"] == pytest.approx(plain["capacitance_f_g"] / 2)
    assert by_volume["capacitance_f_cm3"] == pytest.approx(plain["capacitance_f_g"] / 0.83)
    assert "give one of the two" in run("electrode --width 1 --scale-area 1 --scale-volume 1").stderr


def test_a_metal_electrode_says_how_to_switch():
    assert "--material carbon" in run("electrode --width 1 --dft dca-pb").stderr


def test_a_pin_keeps_its_walls_and_an_old_one_is_metal():
    old = "emim-bf4~fmsa~1~0.5~100~white-bear-2"
    request = SpectrumRequest.parse({"material": "carbon", "pins": f"{old}*{old}~0.3,0.2,0~320"})
    assert [case.name for case in request.cases()] == [
        "carbon walls, 300 K",
        "metal walls, 300 K",
        "walls 0.3/0.2/0, 320 K",
    ]
    with pytest.raises(InputError, match="damaged"):
        explore.pinned_view(f"{old}~carbon")


def test_a_fit_with_carbon_finds_the_area_of_a_carbon_spectrum():
    report = FitRequest.parse({"material": "carbon"}).fit(example(material=CARBON), {})
    assert report.fit.parameters["area_m2"].value == pytest.approx(0.04, rel=0.02)
    assert report.setup["material"] == "carbon"


def test_the_figures_show_the_drop_in_the_wall():
    pore = Pore(EMIM_BF4, "dca-pb", material=CARBON)
    *parts, total = wall.voltage_split(explore.voltage_curve(pore))["data"]
    assert np.sum([part["y"] for part in parts], axis=0) == pytest.approx(total["x"], abs=1e-6)
    assert (total["x"][0], total["x"][-1]) == (-3, 3)
    traces = {trace["name"]: trace for trace in profiles({"": pore.equilibrium(0.5)}, potential=True)["data"]}
    at_liquid, _, in_solid = traces["Drop in the wall"]["y"][:3]
    assert (at_liquid, in_solid) == pytest.approx((traces["ψ"]["y"][0], 0.5))
