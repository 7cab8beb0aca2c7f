"""Units are converted, or refused."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from plumekit.base import units


@given(
    st.floats(1e-9, 1e9),
    st.sampled_from(
        [
            ("m/s", "m/d", 86400),
            ("cm2/s", "m2/d", 8.64),
            ("ft", "m", 0.3048),
            ("1/h", "1/d", 24),
            ("µg/L", "mg/L", 1e-3),
        ]
    ),
)
def test_units_convert(value, case):
    assert units.convert(f"{value} {case[0]}", case[1]) == pytest.approx(value * case[2], rel=1e-12)


def test_a_mass_in_capitals_is_read_but_a_megagram_stays_one():
    assert [units.convert(f"2 {unit}", "kg") for unit in ("KG", "Mg", "mg")] == [2, 2000, 2e-6]


@pytest.mark.parametrize(
    ("unit", "target", "expected"),
    [
        *[(unit, "d", 365.25e6) for unit in ("Myr", "Ma")],
        *[("Ms", "d", 1e6 / 86400), ("ms", "d", 1e-3 / 86400), ("DAYS", "d", 1), ("MIN", "d", 1 / 1440)],
        *[("Mm", "m", 1e6), ("M", "m", 1), ("FT", "m", 0.3048), ("Mm2", "m2", 1e12), ("Pg", "kg", 1e12)],
        *[("MG/L", "mg/L", 1), ("Mg/L", "mg/L", 1), ("Mg/m3", "mg/L", 1e6), ("PPB", "mg/L", 1e-3)],
    ],
)
def test_letter_case_is_respected_where_it_matters(unit, target, expected):
    assert units.factor(unit, target) == pytest.approx(expected, rel=1e-12)


@pytest.mark.parametrize(("unit", "target"), [("MYR", "d"), ("MS", "d"), ("MG", "kg"), ("MM", "m")])
def test_capitals_that_could_mean_two_things_are_refused(unit, target):
    with pytest.raises(ValueError, match=r"may be .* Write the one you mean"):
        units.factor(unit, target)


def test_a_conductivity_may_be_in_capitals_unless_that_leaves_a_doubt():
    assert [units.factor(unit, "m/d") for unit in ("M/D", "CM/S", "FT/DAY")] == [1, 864, 0.3048]
    with pytest.raises(ValueError, match="may be mm/d or Mm/d"):
        units.factor("MM/D", "m/d")
