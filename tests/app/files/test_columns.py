"""The grammar of columns."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from slitpore.app.files.columns.meanings import meaning_of
from slitpore.app.files.columns.stated import stated_in


@pytest.mark.parametrize(
    ("header", "quantity", "factor", "per"),
    [
        ("Zre Milliohm", "real", 1e-3, ""),
        ("Zre kilohm", "real", 1e3, ""),
        ("-Z'' (Megohms)", "imaginary", -1e6, ""),
        ("Z' (kΩ mm²)", "real", 10, "cm²"),
        ("z_real_ohm_m2", "real", 1, "m²"),
        ("E vs. SCE mV", "voltage", 1e-3, ""),
        ("Potential (mV vs. Ag/AgCl (3M KCl))", "voltage", 1e-3, ""),
        ("<Ewe/V>", "working", 1, ""),
        ("V/mV", "voltage", 1e-3, ""),
        ("Elapsed Time (min) - run A", "time", 60, ""),
        ("CURRENT (MA)", "current", 1e-3, ""),
        ("mAmps", "current", 1e-3, ""),
        ("电流(毫安)", "current", 1e-3, ""),
        ("j / mA cm⁻²", "current", 1e-3, "cm²"),
        ("i (A/m²)", "current", 1e-4, "cm²"),
        ("Specific current (mA per mg)", "current", 1, "g"),
        ("10 mV/s (µA)", "current", 1e-6, ""),
        ("Cap. [mAh]", "charge", 3.6, ""),
    ],
)
def test_quantity_and_unit(header, quantity, factor, per):
    meaning = meaning_of(header)
    assert (meaning.quantity, *meaning.scale) == (quantity, pytest.approx(factor), per)


@pytest.mark.parametrize(
    "header",
    [
        *("Zre Ohm cm", "Z' (mOhn)", "Zre mili ohm", "Z' kO", "Time (furlongs)", "Time ticks", "F/MHZ"),
        *(
            "Current (10^-3 A)",
            "Current (A) x 1000",
            "Current 1 mA",
            "Current density",
            "Current density (mA)",
        ),
        *("I (mA) (A)", "Current (mA) per cm2", "Current (arb. mA)", "Voltage (%)", "T (°C)", "Energy (W.h)"),
    ],
)
def test_what_may_be_a_unit_is_never_taken_as_the_base_unit(header):
    meaning = meaning_of(header)
    assert meaning is None or meaning.scale is None


@given(
    st.sampled_from(
        [
            ("Time", "s", "second"),
            ("Potential", "V", "volt"),
            ("Current", "A", "ampere"),
            ("Zreal", "Ω", "ohm"),
        ]
    ),
    st.sampled_from([("", "", 1), ("m", "milli", 1e-3), ("µ", "micro", 1e-6), ("k", "kilo", 1e3)]),
    st.sampled_from(
        ["{} ({})", "{}/{}", "{} [{}]", "{}_{}", "{} {}", "{} in {}", "{}, {}", "{} ({}) - cell 2"]
    ),
    st.booleans(),
)
def test_every_quantity_takes_every_spelling(names, prefix, form, in_words):
    unit = (prefix[1] + names[2]).capitalize() if in_words else prefix[0] + names[1]
    assert meaning_of(form.format(names[0], unit)).scale.factor == pytest.approx(prefix[2])


@pytest.mark.parametrize(
    ("text", "quantity", "expected"),
    [
        *(
            (text, "rate", (0.01, ""))
            for text in ("10 mV s-1", "CV_10mVs", "0,01 V/s", "Scan rate (mV/s): 10")
        ),
        ("0.5 A g⁻¹", "current", (0.5, "g")),
        ("GCD 2Ag", "current", (2, "g")),
        ("5 mA/cm2", "current", (0.005, "cm²")),
        ("Sample 1A", "current", None),
        ("5 mAh", "current", None),
        ("10 mV/s and 20 mV/s", "rate", None),
    ],
)
def test_stated_rates_and_currents(text, quantity, expected):
    found = stated_in([text], quantity)
    assert (found and (pytest.approx(found.value), found.per)) == expected
