"""The YP-50F-like carbon, scaled distributions, and a cell beside measurements."""

import math

import pytest

from slitpore import InputError
from slitpore.electrode import YP50F, PoreTable, scaled, surface_area_m2_g
from tests.evidence import measurements

TABLE = PoreTable([0.25, 0.5, 2.0], [0.1, 0.2, 0.4])
CUMULATIVE = PoreTable([0.4, 1.0, 3.0], [0.0, 0.3, 0.5], "cumulative")
PER_WIDTH = PoreTable([0.4, 1.0, 3.0], [0.1, 0.3, 0.05], "dv/dw")
every_kind = pytest.mark.parametrize(
    "sizes", [YP50F, TABLE, CUMULATIVE, PER_WIDTH], ids=["peaks", "table", "cumulative", "dv/dw"]
)


def test_the_area_is_both_walls_of_the_pores_that_nitrogen_enters():
    assert surface_area_m2_g(TABLE) == pytest.approx(2000 * (0.2 / 0.5 + 0.4 / 2))
    assert surface_area_m2_g(TABLE, wider_than_nm=1) == pytest.approx(2000 * 0.4 / 2)


def test_the_preset_has_its_stated_area():
    def closed_form_m2_g(peak):
        shift = math.log(0.3 / peak.median_nm) / peak.spread + peak.spread
        whole_m2_g = 2000 * peak.volume_cm3_g / peak.median_nm * math.exp(peak.spread**2 / 2)
        return whole_m2_g * math.erfc(shift / math.sqrt(2)) / 2

    assert surface_area_m2_g(YP50F) == pytest.approx(sum(map(closed_form_m2_g, YP50F.peaks)), rel=1e-5)
    assert surface_area_m2_g(YP50F) == pytest.approx(1720, abs=5)


@every_kind
def test_scaling_meets_the_target_and_keeps_the_shape(sizes):
    by_area, by_volume = scaled(sizes, area_m2_g=900), scaled(sizes, volume_cm3_g=1.5)
    assert surface_area_m2_g(by_area) == pytest.approx(900)
    assert by_volume.volume_below_cm3_g(50) == pytest.approx(1.5)
    for result in (by_area, by_volume):
        factors = result.volume_below_cm3_g([0.6, 1.2, 50]) / sizes.volume_below_cm3_g([0.6, 1.2, 50])
        assert factors == pytest.approx([factors[0]] * 3)


@pytest.mark.parametrize(
    ("sizes", "targets", "words"),
    [
        (YP50F, {}, "give one of the two"),
        (YP50F, {"area_m2_g": 900, "volume_cm3_g": 1}, "give one of the two"),
        (YP50F, {"area_m2_g": 0}, "Surface area"),
        (YP50F, {"volume_cm3_g": -1}, "Pore volume"),
        (PoreTable([0.25], [0.1]), {"area_m2_g": 900}, "no surface area to scale"),
    ],
)
def test_a_scaling_that_makes_no_sense_is_refused(sizes, targets, words):
    with pytest.raises(InputError, match=words):
        scaled(sizes, **targets)


def test_a_coin_cell_of_the_preset_holds_what_it_was_calibrated_to():
    cell = measurements.coin_cell("teabf4-acn", 2.7)
    assert cell.voltage_v == pytest.approx(2.7)
    assert cell.positive.charge_c == pytest.approx(-cell.negative.charge_c, rel=2e-3)
    assert measurements.integral_f_g("teabf4-acn") == pytest.approx(96, abs=1)
    # The capacitance rises with voltage, so the energy is above ½ C_integral U² and below ½ (dQ/dU) U².
    assert cell.integral_capacitance_f < 2 * cell.energy_j / 2.7**2 < cell.capacitance_f
    assert cell.positive.total_area_m2_g == pytest.approx(1720, abs=5)
    assert cell.positive.accessible_area_m2_g == pytest.approx(surface_area_m2_g(YP50F, 0.46), rel=1e-3)
