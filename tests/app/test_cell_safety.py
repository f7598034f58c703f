"""Temperature, the stability window, and the line on the inputs."""

import json
import warnings
from dataclasses import replace

import numpy as np
import pytest
from click.testing import CliRunner

from slitpore import CARBON, InputError, Pore, electrolyte
from slitpore.app.cli import electrode
from slitpore.app.cli.cell import command
from slitpore.app.pages.shell.liquid_form import form_of, liquid_of
from slitpore.app.pages.shell.liquid_picker import liquid_facts, measured_liquid_facts
from slitpore.app.service.cell.calibrated import changed_since
from slitpore.app.service.cell.coin_cells import COIN_CELL
from slitpore.app.service.cell.requests import WholeCellRequest
from slitpore.app.service.cell.summary import inputs_in_force
from slitpore.app.service.electrode import DesignRequest, ElectrodeRequest
from slitpore.app.service.in_force import electrode_inputs
from slitpore.app.service.requests import LiquidRequest
from slitpore.electrode import Cell, Electrode, PoreTable
from slitpore.electrolytes import LIBRARY, typical_window

VIEW = COIN_CELL | {"pores": "width", "pore_width": "0.8", "length_spread": "0"}
OUTSIDE = "outside the stability window"


@pytest.mark.parametrize(
    ("name", "temperature_c", "ratio"),
    [("teabf4-acn", -40, 0.442), ("teabf4-acn", -20, 0.595), ("koh-aq", 80, 2.154), ("na2so4-aq", 5, 0.599)],
)
def test_solutions_follow_their_sources_without_a_warning(name, temperature_c, ratio):
    with warnings.catch_warnings(action="error"):
        liquid = electrolyte(name, temperature_c=temperature_c)
    assert liquid.conductivity_s_m == pytest.approx(ratio * electrolyte(name).conductivity_s_m)


@pytest.mark.parametrize("name", ["teabf4-acn", "koh-aq", "na2so4-aq"])
def test_a_solution_conducts_better_when_warm_and_only_warns_beyond_its_law(name):
    low_k, high_k = LIBRARY[name].known_range_k
    temperatures_k = np.sort(np.random.default_rng(0).uniform(low_k, high_k, 30))
    assert np.all(np.diff([electrolyte(name, each_k).conductivity_s_m for each_k in temperatures_k]) > 0)
    with pytest.warns(UserWarning, match="no temperature laws outside"):
        assert electrolyte(name, low_k - 1).temperature_k == low_k - 1


@pytest.mark.parametrize("text", ["-20 °C", "−20°C", "-20C", "-20,0 c", "-20 ℃", "253.15", "253.15 K"])
def test_a_temperature_may_be_in_celsius(text):
    assert LiquidRequest.parse({"temperature": text}).temperature_k == 253.15


@pytest.mark.parametrize(
    ("text", "cause"), [("20", "write the unit"), ("-200 C", "°C"), ("C", "Temperature")]
)
def test_a_bad_temperature_names_its_cause(text, cause):
    with pytest.raises(InputError, match=cause):
        LiquidRequest.parse({"temperature": text})


def test_a_conductivity_without_a_law_is_unknown_until_it_is_typed():
    cold = {"liquid": "teabf4-pc", "temperature": "-20 C"}
    unknown = liquid_facts.respond(cold)
    assert "mS/cm" not in unknown.as_json() and "no temperature laws" in unknown.notes[0]
    typed = measured_liquid_facts.respond(cold | {"conductivity": "3.21"})
    assert "3.21 mS/cm" in typed.as_json() and not typed.notes
    request = WholeCellRequest.parse(VIEW | cold | {"conductivity": "3.21"})
    assert request.pore.liquid.conductivity_s_m == pytest.approx(0.321)
    assert request.pore.liquid == electrolyte("teabf4-pc", temperature_c=-20, conductivity_s_m=3.21 / 10)


def test_python_warns_of_water_at_an_organic_voltage_at_any_temperature():
    side = Electrode(PoreTable([0.8], [0.5]), mass_mg=5, length_um=3)
    pore = Pore(electrolyte("koh-aq", temperature_c=40), "hs-pb", material=CARBON)
    assert sum(OUTSIDE in note for note in Cell(side, side).equilibrium(pore, 2.7).notes) == 2
    assert not Cell(side, side).equilibrium(pore, 1.0).window_notes
    assert typical_window(electrolyte("na2so4-aq")).highest_v > typical_window(pore.liquid).highest_v


@pytest.mark.parametrize("subcommand", ["", "spectrum", "cycle", "discharge", "ragone", "spice"])
def test_every_command_says_once_that_an_electrode_leaves_the_window(subcommand):
    def notes(*flags):
        arguments = [*subcommand.split(), "--width", "0.8", "--length-spread", "0", *flags]
        result = CliRunner().invoke(command, arguments)
        assert result.exit_code == 0, result.output
        return result.stderr

    assert notes("--window-high", "1").count(OUTSIDE) == 1
    assert OUTSIDE not in notes()


def test_a_window_is_no_change_to_a_calibrated_cell_but_a_conductivity_is():
    present = WholeCellRequest.parse(COIN_CELL | {"window_high": "1", "conductivity": "40"})
    assert changed_since("pores=yp-50f", present) == ["conductivity"]


def test_the_line_above_the_results_names_the_inputs():
    line = inputs_in_force(WholeCellRequest.parse(VIEW | {"liquid": "koh-aq", "temperature": "313.15"}))
    for part in ("0.8 nm pores", "6 M KOH", "40 °C", "3 µm", "slow-down 1000", "−0.6 to 0.6 V"):
        assert part in line


@pytest.mark.parametrize("kind", [ElectrodeRequest, DesignRequest])
def test_one_electrode_says_when_it_leaves_the_window(kind):
    view = {"liquid": "koh-aq", "dft": "dca-pb", "material": "carbon", "pores": "width"}
    assert f"reaches -0.70 V, {OUTSIDE}" in kind.parse(view | {"voltage": -0.7}).solve().notes[0]


def test_an_edited_liquid_keeps_its_window_until_it_is_renamed():
    koh = electrolyte("koh-aq")
    edited = liquid_of(form_of(koh, "density_nm3") | {"conductivity_ms_cm": "500"}, "density_nm3")
    assert edited.name != koh.name and typical_window(edited) == (-0.6, 0.6)
    assert typical_window(replace(edited, name="Mine")) == (-2, 2)


def test_an_electrode_follows_a_measured_conductivity_and_its_line_says_which_it_has():
    view = {"liquid": "teabf4-pc", "temperature": "-20 C", "dft": "dca-pb", "pores": "width"}
    held, slow, fast = (ElectrodeRequest.parse(view | {"conductivity": text}) for text in ("", "2", "4"))
    assert slow.solve().relaxation_time_s == pytest.approx(2 * fast.solve().relaxation_time_s, rel=1e-3)
    assert not any(OUTSIDE in note for note in slow.solve().notes)
    assert "at −20 °C and 0.5 V, but conducting as at 25 °C" in electrode_inputs(held)
    assert "at −20 °C and 0.5 V, with your 2 mS/cm" in electrode_inputs(slow)


@pytest.mark.parametrize(
    ("which", "flags"), [(command, ""), (electrode.command, ""), (electrode.command, "--cell-voltage 1")]
)
def test_json_says_that_the_conductivity_is_held_until_one_is_given(which, flags):
    def printed(more=""):
        cold = f"--liquid teabf4-pc --temperature -20C --dft dca-pb --width 1 --json {flags} {more}"
        return json.loads(CliRunner().invoke(which, cold.split()).stdout)

    held, measured = printed(), printed("--conductivity 2")
    assert "no temperature laws" in held["notes"][0] and "temperature laws" not in str(measured["notes"])
    assert measured["relaxation_time_s"] > 2 * held["relaxation_time_s"]
