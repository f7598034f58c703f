"""Following each exercise gives its answer, and each term is introduced before it is used."""

import re

import numpy as np
import pytest

from slitpore import Pore
from slitpore.app.pages.learn import PAGE, panels
from slitpore.app.pages.learn.lessons import LESSONS
from slitpore.app.runtime.jobs import Report
from slitpore.app.service import states
from slitpore.app.service.electrode import trade_off_at
from slitpore.liquid import EMIM_BF4, EMIM_TFSI


def shown(source, *report, **values):
    """What a lesson shows once these controls have been moved."""
    view = {f"lesson_{key}": value for key, value in values.items()}
    assert view.keys() <= source.request.defaults().keys()
    return source.answer(source.request.parse(view), *report)


def assert_says(tab, *phrases):
    for phrase in phrases:
        assert phrase in LESSONS[tab].answer


def test_a_pore_charges_by_swapping_ions():
    before, after = shown(panels.charging).numbers, shown(panels.charging, first_voltage=0.2).numbers
    assert_says(
        "supercapacitor",
        f"anions rise from {before['anions']} to {after['anions']}",
        f"cations fall from {before['cations']} to {after['cations']}",
    )


def test_correlations_make_a_layer_of_cations_that_needs_room():
    def cations(dft, width):
        return shown(panels.layers, dft=dft, width=width).scenes["cross-section"]["ions"][0]

    nearest_nm = {dft: cations(dft, 2)["quantiles_nm"][1] for dft in ("dca-pb", "hs-pb", "bfd")}
    assert max(nearest_nm["dca-pb"], nearest_nm["hs-pb"]) < 0.4 < 0.5 < nearest_nm["bfd"]
    assert cations("bfd", 0.8)["ions_nm2"] < 1e-3 < cations("hs-pb", 0.8)["ions_nm2"]
    at_wall = {dft: float(shown(panels.layers, dft=dft).numbers["cations-at-wall"]) for dft in nearest_nm}
    assert at_wall["bfd"] < 0.01 < min(at_wall["dca-pb"], at_wall["hs-pb"])


def test_the_dot_leaves_the_diagonal_once_half_the_wave_arrives():
    fast, slow = (shown(panels.warburg, frequency=hz).numbers for hz in (0.3, 0.1))
    assert_says(
        "warburg",
        f"0.3 Hz, {fast['reach']}% arrives and the angle is still {fast['lag']}°",
        f"0.1 Hz, {slow['reach']}% arrives and the angle is {slow['lag']}°",
    )


def plateaus(answer):
    """How often Z′ goes from level to falling, on logarithmic axes."""
    trace = answer.figures["resistance"]["data"][0]
    falling = np.diff(np.log(trace["y"])) / np.diff(np.log(trace["x"])) < -0.3
    return np.count_nonzero(np.diff(falling.astype(int), prepend=0) == 1)


def test_the_slow_mode_follows_the_slow_ion_and_hides_when_the_ions_are_alike():
    first, slower = shown(panels.modes), shown(panels.modes, ratio=0.01)
    alike = shown(panels.modes, ratio=1, voltage=0)
    assert_says("modes", f"from {first.numbers['slow']} to {slower.numbers['slow']} s", "stays at 9 s")
    assert [round(float(each.numbers["fast"])) for each in (first, slower)] == [9, 9]
    assert (plateaus(first), plateaus(slower), plateaus(alike), alike.numbers["share"]) == (2, 2, 1, "0.0")


def test_the_slowest_width_is_where_cations_enter():
    pores = {nm: states.state(Pore(EMIM_TFSI, "fmsa", nm), 0.5) for nm in (0.8, 0.9, 0.95, 1, 1.1, 1.2)}
    times_s = {nm: state.response().time_constants_s[0] for nm, state in pores.items()}
    slowest_nm = max(times_s, key=times_s.get)
    assert_says(
        "slow", f"{slowest_nm} nm, where τ∞ is {times_s[slowest_nm]:.1f} s", f"to {times_s[1.2]:.1f} s"
    )
    readout = shown(panels.slow_profiles, width=slowest_nm).numbers["response-time"]
    assert float(readout) == pytest.approx(times_s[slowest_nm], abs=0.005)
    assert pores[0.9].ions_nm2[0] < 0.01 < pores[0.95].ions_nm2[0] < 1 < pores[1.2].ions_nm2[0]


def test_the_fullest_width_is_the_slowest_at_one_voltage_only():
    high, low = (trade_off_at(Pore(EMIM_TFSI), voltage_v) for voltage_v in (0.5, 0.25))
    fastest, fullest = high.front[[0, -1]]
    assert fullest == high.times_s.argmax() and 8 < high.times_s[fullest] / high.times_s[fastest] < 9
    gain = high.charges_c_m2[fullest] / high.charges_c_m2[fastest] - 1
    assert_says(
        "storage",
        f"{high.widths_nm[fullest]:.2f} nm stores {gain:.0%} more than {high.widths_nm[fastest]:.0f} nm",
        f"is {low.widths_nm[low.front[-1]]:.2f} nm and the slowest {low.widths_nm[low.times_s.argmax()]:.2f} "
        f"nm",
    )
    assert not trade_off_at(Pore(EMIM_BF4), 0.5).in_conflict
    first, lowered = shown(panels.storage).numbers, shown(panels.storage, voltage=0.25).numbers
    assert first["fullest-gain"] == f"{1 + gain:.2f}" and 8 < float(first["fullest-cost"]) < 9
    assert_says("storage", f"is {lowered['fullest-width']} nm and the slowest {lowered['slowest-width']} nm")


def test_linear_response_promises_too_much():
    def excess(step_v):
        full, linear, _ = shown(panels.nonlinear, Report(), step=step_v).figures["step"]["data"]
        return linear["y"][-1] / full["y"][-1] - 1

    assert 0 < excess(0.01) < 0.01
    assert_says("nonlinear", f"by {excess(0.1):.0%} at 0.1 V", f"factor of {1 + excess(0.5):.2g} at 0.5 V")
    assert_says("nonlinear", f"by {shown(panels.nonlinear, Report(), step=0.1).numbers['linear-error']}%")


def test_carbon_holds_what_metal_does_at_the_voltage_that_reaches_the_liquid():
    carbon, metal = shown(panels.walls).numbers, shown(panels.walls, walls="metal").numbers
    liquid_v, charge = round(float(carbon["drop-liquid"]), 2), float(carbon["charge"])
    lowered = shown(panels.walls, walls="metal", wall_voltage=liquid_v).numbers
    assert 11 < float(metal["charge"]) / charge < 12
    assert_says(
        "carbon",
        f"only {liquid_v} V",
        f"carbon holds {charge:.3f}",
        f"Metal holds {metal['charge']}",
        f"it too holds {float(lowered['charge']):.3f}",
    )


def test_the_largest_resistance_limits_the_power():
    first, short, thick = (
        shown(panels.power, Report(), **values) for values in ({}, {"length": 0.3}, {"thickness": 300})
    )
    watts = [each.numbers["cell-watts"] for each in (first, short, thick)]
    assert_says("power", f"from {watts[0]} to {watts[1]} W", f"falls to {watts[2]} W", "film makes 61%")
    assert "limited by the contacts" in first.content["cell-limit"].children
    assert "film's gaps, which makes 61%" in thick.content["cell-limit"].children
    assert float(thick.numbers["cell-farads"]) == pytest.approx(
        3 * float(first.numbers["cell-farads"]), rel=0.01
    )


def test_no_slider_of_the_power_lesson_needs_a_job_once_the_cell_is_solved():
    shown(panels.power, Report())
    for thickness_um, length_um in ((10, 30), (1000, 0.3)):
        request = panels.power.request.parse({"lesson_thickness": thickness_um, "lesson_length": length_um})
        assert panels.power.lacks(request) == ""


def test_a_number_that_does_not_exist_is_a_dash():
    assert shown(panels.slow_profiles, width=0.3).numbers["response-time"] == "–"
    assert shown(panels.layers, width=0.2).numbers["cations-at-wall"] == "0.00"
    assert shown(panels.nonlinear, Report(), step=0).numbers["linear-error"] == "–"


def test_no_lesson_uses_a_term_that_a_later_one_introduces():
    earlier = ""
    for screen in PAGE.screens:
        words = " ".join(" ".join(LESSONS[screen.tab]).split()).lower()
        for bold in re.findall(r"\*\*(.+?)\*\*", words):
            for term in bold.rstrip(")").split(" ("):
                assert not re.search(rf"(?<!\w){re.escape(term)}(?!\w)", earlier), term
        earlier += f" {words}"
