"""The stored ranges against the published carbons that they come from."""

import pytest

from slitpore.electrolytes import LIBRARY
from slitpore.ranges import capacitance_range
from tests.evidence import literature


@pytest.mark.parametrize("family", literature.FAMILIES.values())
def test_the_stored_factors_are_those_of_the_published_carbons(test_data, family):
    low, _, high = literature.factors(literature.porous(test_data, family))
    assert capacitance_range(family) == pytest.approx((low, high), abs=0.006)


def test_every_library_liquid_has_a_range_and_no_other_has():
    assert all(capacitance_range(entry.family) for entry in LIBRARY.values())
    assert capacitance_range("") is None
