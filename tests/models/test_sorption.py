"""The `sorption` model against high-precision reference values, AdePy and exact limits."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy.integrate import trapezoid

from helpers import column, curve, reference
from plumekit import lens_rate, reduced_parameters, run_study

CASES = reference("sorption")["cases"]
LENSES = {
    "velocity": 0.1,
    "rate": 0.01,
    "capacity": 0.1,
    "rate_cv2": 0.3,
    "capacity_cv2": 0.3,
    "correlation_length": 1,
}
METHODS = {
    "dual_exact": "dual_porosity",
    "triple_exact": "triple_porosity",
    "heterogeneous_first_order": "first_order",
    "dual_first_order": "dual_first_order",
    "heterogeneous_second_order": "second_order",
}
QUANTITIES = {
    **{"mass": "mass", "mu1": "mean", "mu2": "variance", "mu3": "third_moment", "skewness": "skewness"},
    **{"u_eff": "velocity", "D_eff": "dispersion", "A_L": "dispersivity"},
}


def study_of(given, times):
    names = {
        "u": "velocity",
        "D": "local_dispersion",
        "alpha": "rate",
        "phi": "capacity",
        "rho": "correlation",
    }
    names |= {
        "cv2_alpha": "rate_cv2",
        "cv2_phi": "capacity_cv2",
        "m30": "rate_third_moment",
        "m21": "cross_third_moment",
    }
    lengths = [given[key] for key in ("l_aa", "l_ap", "l_pp")]
    return run_study(
        "sorption",
        {ours: given[key] for key, ours in names.items()} | {"correlation_length": lengths, "times": times},
    )


@pytest.mark.parametrize(
    ("name", "table"), [(name, table) for name, case in CASES.items() for table in METHODS if case.get(table)]
)
def test_curves_match_the_reference(name, table):
    rows = CASES[name][table]
    study = study_of(CASES[name]["inputs"], column(rows, "t"))
    for key in rows[0].keys() - {"t"}:
        assert_allclose(
            curve(study, METHODS[table], QUANTITIES[key]), column(rows, key), rtol=1e-6, err_msg=key
        )


@pytest.mark.parametrize("name", CASES)
def test_effective_parameters_match_the_reference(name):
    study, expected = study_of(CASES[name]["inputs"], [1]), CASES[name]["parameters"]
    names = {
        "effective_rate": "alpha_eff",
        "second_order_velocity_limit": "u_inf_eq17",
        "second_order_dispersion_limit": "D_inf_eq18",
    }
    names |= {
        f"triple_{ours}_{n}": f"{theirs}_{n}"
        for ours, theirs in (("rate", "alpha"), ("capacity", "phi"))
        for n in (1, 2)
    }
    for ours, theirs in names.items():
        assert float(study[ours]) == pytest.approx(expected[theirs], rel=1e-6, abs=1e-12), ours


@given(st.lists(st.tuples(st.floats(1e-3, 10), st.floats(0.01, 5)), min_size=1, max_size=5), st.floats(0, 1))
def test_any_zones_reach_the_limits_of_equations_24_and_25(zones, dispersion):
    listed = [{"rate": rate, "capacity": capacity} for rate, capacity in zones]
    study = run_study("sorption", LENSES | {"zones": listed, "local_dispersion": dispersion, "times": [1e6]})
    retardation = 1 + sum(capacity for _, capacity in zones)
    kinetic = 0.1**2 * sum(capacity / rate for rate, capacity in zones) / retardation**3
    computed = [curve(study, "multi_porosity", name)[0] for name in ("mass", "velocity", "dispersion")]
    assert_allclose(
        computed, [1 / retardation, 0.1 / retardation, dispersion / retardation + kinetic], rtol=1e-6
    )


def test_the_second_order_is_smooth_where_its_two_rates_meet():
    lengths = [10 * (1 - 1e-5), 10, 10 * (1 + 1e-5)]
    study = run_study(
        "sorption", LENSES | {"correlation": 0.5, "times": [1e-3, 100, 1e7]}, {"correlation_length": lengths}
    )
    below, at, above = curve(study, "second_order", "variance")
    assert_allclose(at, (below + above) / 2, rtol=1e-8)


def test_the_profile_has_the_exact_moments():
    x = np.linspace(-10, 50, 601)
    study = run_study("sorption", LENSES | {"local_dispersion": 0.01, "times": [200], "positions": x})
    profile = study["triple_porosity_concentration"].values[0]
    mass, mean, variance = (curve(study, "triple_porosity", name)[0] for name in ("mass", "mean", "variance"))
    assert_allclose(
        [trapezoid(profile * f, x) for f in (1, x, (x - mean) ** 2)],
        mass * np.array([1, mean, variance]),
        rtol=1e-5,
    )


def test_breakthrough_agrees_with_adepy():
    from adepy.uniform.oneD import mpne

    times = np.linspace(50, 900, 18)
    parameters = {
        "velocity": 0.1,
        "rate": 0.01,
        "capacity": 0.5,
        "local_dispersion": 0.02,
        "times": times,
        "positions": [20],
    }
    ours = run_study("sorption", parameters)["dual_porosity_arrived"].values[:, 0]
    # Porosity 0.3, two thirds of it mobile; AdePy's exchange rate is per bulk volume.
    theirs = mpne(
        1.0,
        20.0,
        times,
        v=0.1,
        al=0.2,
        n=0.3,
        rhob=0.0,
        phi=2 / 3,
        f=2 / 3,
        alfa=0.01 * 0.1,
        inflowbc="dirichlet",
    )
    assert_allclose(ours, np.ravel(theirs), atol=1e-4)


def test_monte_carlo_meets_the_exact_limit_within_its_error():
    study = run_study(
        "sorption",
        LENSES | {"correlation": -0.5, "capacity": 0.3, "times": [3000], "realizations": 400},
        seed=1,
    )
    for quantity, limit in (
        ("velocity", 0.1 / 1.3),
        ("dispersion", float(study["monte_carlo_dispersion_limit"])),
    ):
        value, error = (curve(study, "monte_carlo", quantity, name)[0] for name in ("value", "stderr"))
        assert abs(value - limit) < 3 * error < 0.1 * limit


def test_other_methods_run_where_the_triple_recipe_fails():
    study = run_study(
        "sorption", LENSES | {"rate_cv2": 1.5, "capacity_cv2": 1.5, "correlation": 1, "times": [100]}
    )
    assert "No triple_porosity" in study.attrs["warnings"]
    assert np.isfinite(curve(study, "second_order", "variance")).all()


def test_physical_parameters_reduce_as_worked_by_hand():
    given = {
        "velocity": "20 cm/d",
        "exchange_coefficient": 0.003,
        "mobile_porosity": 0.2,
        "immobile_porosity": 0.1,
    }
    reduced = reduced_parameters(**given, mobile_retardation=2, immobile_retardation=3)
    assert reduced == pytest.approx({"velocity": 0.1, "local_dispersion": 0, "rate": 0.01, "capacity": 0.75})
    assert lens_rate(
        velocity=1, mobile_porosity=0.5, capacity=1, conductivity_ratio=1, length=2
    ) == pytest.approx(0.5 ** (2 / 3))
