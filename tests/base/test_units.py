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
