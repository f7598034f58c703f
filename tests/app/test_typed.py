import pytest
from hypothesis import given
from hypothesis import strategies as st

from slitpore import InputError
from slitpore.app.figures.theme import quantity
from slitpore.app.files.typed import number, numbers
from slitpore.support import limits


@pytest.mark.parametrize("text", ["-0.5", "−0,5", " -.5 V", "-5e-1", "-0,500", "–0.5V", -0.5])
def test_a_number_is_read_however_it_is_typed(text):
    assert number(text, limits.VOLTAGE_V) == -0.5


def test_a_comma_before_three_digits_is_refused_only_where_both_readings_are_in_range():
    assert number("1,250", limits.WIDTH_NM) == 1.25
    with pytest.raises(InputError, match=r"Length '1,250' is ambiguous: write 1250 or 1\.250"):
        number("1,250", limits.LENGTH_UM)


@pytest.mark.parametrize(
    "text", ["", "nan", "inf", "1e999", "1 2", "1,2,3", "1 µm", "0", None, True, [1], "9" * 5000]
)
def test_a_refusal_names_the_field_and_the_range(text):
    with pytest.raises(InputError, match=r"^Width .{1,70}: give a number from 0\.1 to 50 nm\.$"):
        number(text, limits.WIDTH_NM)


def test_lists():
    assert numbers("0.5, 1,2", limits.WIDTH_NM) == numbers("0,5; 1; 2", limits.WIDTH_NM) == (0.5, 1, 2)
    assert numbers("-0.3:0.3:7", limits.VOLTAGE_V) == (-0.3, -0.2, -0.1, 0, 0.1, 0.2, 0.3)
    assert numbers("0.01:10:4", limits.FREQUENCY_HZ, logarithmic=True) == (0.01, 0.1, 1, 10)


@pytest.mark.parametrize("text", ["1:2", "1:2:0", "1:2:2.5", "1:2:1e9", "1:99:3", "1,x", ""])
def test_a_bad_list_is_refused_by_name(text):
    with pytest.raises(InputError, match=r"^Width "):
        numbers(text, limits.WIDTH_NM)


@given(st.floats(0.1, 50))
def test_a_decimal_comma_means_what_a_point_does(value):
    assert number(repr(value).replace(".", ","), limits.WIDTH_NM) == value


@pytest.mark.parametrize(
    ("value", "text"),
    [
        (7.1991, "7.20"),
        (0.99996, "1.00"),
        (-0.0315, "−0.0315"),
        (12345.0, "12300"),
        (1.234e-5, "1.23×10⁻⁵"),
        (0.0, "0"),
        (None, "–"),
    ],
)
def test_numbers_are_shown_to_three_digits(value, text):
    assert quantity(value) == text
