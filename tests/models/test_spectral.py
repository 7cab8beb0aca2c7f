"""The `spectral` model against independent quadratures, closed forms and its own second route."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy.integrate import cumulative_simpson

from helpers import UNIT_AQUIFER, column, curve, reference
from plumekit import InputError, run_study
from plumekit.models.spectral import closed_forms

THEORY = reference("theory")
SMALL_BOX = {"domain": [12, 8, 2], "cells": [16, 12, 8]}
FLAT = UNIT_AQUIFER | {"integral_scales": [1, 1, 0.25], "local_dispersion": 0.01}


def study_of(case, **more):
    given = case["inputs"]
    parameters = UNIT_AQUIFER | {
        "integral_scales": [1, 1, given.get("e", 1)],
        "local_dispersion": given["eps"],
        "gradient_amplitude": given.get("J", 1),
        "gradient_period": 1 / given["om"],
        "gradient_phase": given.get("phase", "random"),
        "domain": given.get("L"),
        "cells": given.get("n"),
        "times": column(case["values"], "t") if isinstance(case["values"], list) else [1e9],
    }
    return run_study("spectral", parameters | more)


def tensor(study, name, entries=("11", "22", "33"), method="first_order"):
    return np.transpose([curve(study, method, f"{name}_{entry}") for entry in entries])


@pytest.mark.parametrize(
    ("name", "tolerance"), [("site_infinite", 1e-4), ("site_grid", 1e-6), ("small_grid_random", 1e-6)]
)
def test_random_phase_matches_the_reference(name, tolerance):
    study = study_of(THEORY[name])
    for ours, theirs in (("macro", "star"), ("effective", "eff")):
        for part, key in (("steady", "steady"), ("mixed", "mix")):
            expected = column(THEORY[name]["values"], f"{theirs}_{key}")
            assert_allclose(tensor(study, f"{ours}_{part}"), expected, rtol=tolerance)


def test_large_time_limit_matches_the_reference():
    case = THEORY["site_infinite_limit"]
    study = study_of(case)
    for kind in ("macro", "effective"):
        assert_allclose(tensor(study, f"{kind}_steady")[0], case["values"]["steady"], rtol=1e-4, atol=1e-8)
        assert_allclose(tensor(study, f"{kind}_mixed")[0], case["values"]["mix"], rtol=1e-4)


@pytest.mark.parametrize(
    ("case", "tolerance"),
    [*((case, 2e-3) for case in THEORY["site_deterministic"]), (THEORY["small_grid_deterministic"], 1e-5)],
)
def test_known_phase_matches_the_reference(case, tolerance):
    study, entries = study_of(case), ("11", "22", "33", "12")
    for ours, theirs in (("macro", "star"), ("effective", "eff")):
        computed = tensor(study, ours, entries) - tensor(study, "local", entries)
        assert_allclose(computed, column(case["values"], f"{theirs}_11_22_33_12"), rtol=tolerance)


@pytest.mark.parametrize("case", THEORY["gaussian"])
def test_gaussian_medium_matches_the_reference(case):
    study = study_of(case, covariance="gaussian")
    names = {
        "macro_steady": "star_steady",
        "macro_mixed": "star_mix",
        "effective_steady": "eff_steady",
        "effective_mixed": "eff_mix",
    }
    for ours, theirs in names.items():
        assert_allclose(
            curve(study, "first_order", f"{ours}_22"), column(case["values"], theirs), rtol=1e-4, atol=1e-9
        )


@pytest.mark.parametrize("case", THEORY["gaussian_limit"])
def test_gaussian_limit_matches_the_reference(case):
    limit = study_of(case, covariance="gaussian", times=[1])["limit_22"] - case["inputs"]["eps"]
    assert float(limit) == pytest.approx(sum(case["values"].values()), rel=1e-5)


def test_closed_forms_match_the_reference():
    limits, rows = THEORY["eq43_eps0"], THEORY["eq45"]["values"]
    assert_allclose(
        [closed_forms.mixed_limit(0, omega) for omega in limits["inputs"]["om"]],
        limits["values"]["mix"],
        rtol=1e-8,
    )
    assert_allclose(closed_forms.steady(column(rows, "t")), column(rows, "star_steady"), rtol=1e-8)


@pytest.mark.parametrize("omega", [0.02, 0.1, 0.5])
def test_mended_equation_47_starts_at_zero_and_joins_the_integral(omega):
    study = study_of(
        {"inputs": {"eps": 0, "om": omega}, "values": {}}, covariance="gaussian", times=[1e-9, 1, 5, 10, 40]
    )
    mended, exact = (curve(study, method, "macro_mixed_22") for method in ("closed_form", "first_order"))
    assert_allclose(mended[[0, 2, 3, 4]], exact[[0, 2, 3, 4]], atol=0.01 * exact.max())


@pytest.mark.parametrize("case", [case for case in THEORY["frozen"] if not case["inputs"]["theta"]])
def test_steady_flow_gives_dagans_curves(case):
    given, rows = case["inputs"], case["values"]
    parameters = {
        "integral_scales": [1] * given["d"],
        "local_dispersion": given["eps"],
        "times": column(rows, "t"),
    }
    computed = tensor(run_study("spectral", UNIT_AQUIFER | parameters), "macro_steady", ("11", "22"))
    assert_allclose(computed.T, [column(rows, "F11"), column(rows, "F22")], rtol=1e-5)


@settings(max_examples=6)
@given(st.floats(1e-3, 2))
def test_late_times_give_gelhar_and_axness(x):
    study = run_study(
        "spectral", UNIT_AQUIFER | {"integral_scales": [1] * 3, "local_dispersion": x, "times": [1e8]}
    )
    log = np.log1p(1 / x)
    along = 1 - 8 * x / 3 - 2 * x**2 + 4 * x**3 + 4 * x**2 * (1 - x**2) * log
    across = x / 3 + x**2 - 2 * x**3 - x**2 * (1 - 2 * x**2) * log
    assert_allclose(tensor(study, "macro_steady")[0], [along, across, across], rtol=1e-4)


@pytest.mark.parametrize("medium", [{}, SMALL_BOX])
@pytest.mark.parametrize("phase", ["random", 0.3])
def test_nothing_mixes_without_local_dispersion(medium, phase):
    swing = {"gradient_amplitude": 0.4, "gradient_period": 5, "gradient_phase": phase, "times": [1, 3]}
    study = run_study("spectral", FLAT | medium | swing | {"local_dispersion": 0})
    assert not tensor(study, "effective").any()
    assert tensor(study, "macro").all()


@pytest.mark.parametrize("scales", [[1, 2], [1, 1.5, 0.4]])
@pytest.mark.parametrize("phase", ["random", 1.0])
def test_a_large_box_tends_to_the_infinite_medium(scales, phase):
    parameters = UNIT_AQUIFER | {"covariance": "gaussian", "integral_scales": scales, "times": [0.5, 2]}
    parameters |= {"local_dispersion": [0.03, 0.01, 0.002][: len(scales)]}
    parameters |= {"gradient_amplitude": 0.5, "gradient_period": 3, "gradient_phase": phase}
    length = 150 if len(scales) == 2 else 36
    box = {"domain": [length * scale for scale in scales], "cells": [2 * length] * len(scales)}
    infinite, periodic = (run_study("spectral", parameters | medium) for medium in ({}, box))
    for name in ("macro", "effective", "macro_variance", "effective_variance"):
        assert_allclose(
            *(tensor(study, name, ("11", "12", "22")) for study in (infinite, periodic)), rtol=4e-3, atol=1e-5
        )


@pytest.mark.parametrize("medium", [{"covariance": "gaussian"}, SMALL_BOX])
@pytest.mark.parametrize("phase", ["random", 0.3])
def test_variances_are_twice_the_integral_of_dispersion(medium, phase):
    parameters = FLAT | medium | {"gradient_amplitude": 0.4, "gradient_period": 2, "gradient_phase": phase}
    times = np.linspace(0, 4, 161)
    dense, sparse = (run_study("spectral", parameters | {"times": each}) for each in (times[1:], [4]))
    for kind in ("macro", "effective"):
        integral = cumulative_simpson(np.vstack([[0.01] * 3, tensor(dense, kind)]), x=times, axis=0)
        assert_allclose(tensor(sparse, f"{kind}_variance")[0], 2 * integral[-1], rtol=1e-3)


def test_the_phase_average_has_the_limit_that_equation_31_misses():
    swing = {"gradient_amplitude": 0.02, "gradient_period": 10, "phase_average": True, "times": [40]}
    study = run_study(
        "spectral", UNIT_AQUIFER | swing | {"covariance": "gaussian", "integral_scales": [1] * 3}
    )
    averaged, straight = (
        curve(study, name, "macro_mixed_22")[0] / 0.02**2 for name in ("phase_average", "first_order")
    )
    assert averaged == pytest.approx(np.exp(-4 * np.pi * 0.1**2) / 2, rel=0.01)
    assert averaged / straight == pytest.approx(2.13, abs=0.03)


def write_series(path, times):
    across = 0.4 * np.sin(2 * np.pi * times / 5 + 0.7)
    rows = np.column_stack([times, np.hypot(1, across), np.degrees(np.arctan(across))])
    np.savetxt(path, rows, delimiter=",", header="time,magnitude,direction", comments="")
    return {"gradient": None, "gradient_series": str(path), "times": [1, 4]}


@pytest.mark.parametrize("medium", [{}, SMALL_BOX])
def test_an_uneven_unsorted_series_of_a_sinusoid_gives_the_sinusoid(tmp_path, medium):
    times = np.append(np.random.default_rng(1).uniform(0, 4, 400), [0, 4])
    measured = run_study("spectral", FLAT | medium | write_series(tmp_path / "series.csv", times))
    swing = {"gradient_amplitude": 0.4, "gradient_period": 5, "gradient_phase": 0.7, "times": [1, 4]}
    exact = run_study("spectral", FLAT | medium | swing)
    for name in ("macro", "effective", "macro_variance"):
        assert_allclose(
            *(tensor(study, name, ("11", "12", "22")) for study in (measured, exact)), rtol=2e-3, atol=2e-5
        )
    assert "were sorted" in measured.attrs["warnings"]


def test_a_gap_in_a_series_is_named(tmp_path):
    series = write_series(tmp_path / "series.csv", np.array([0, 0.1, 0.2, 0.3, 3.8, 3.9, 4]))
    assert "from day 0.3 to day 3.8" in run_study("spectral", FLAT | SMALL_BOX | series).attrs["warnings"]


def test_a_series_is_never_extrapolated(tmp_path):
    with pytest.raises(InputError, match=r"series.csv: it runs from day 0 to day 3\b"):
        run_study("spectral", FLAT | write_series(tmp_path / "series.csv", np.arange(4.0)))


def test_a_poor_box_is_warned_about():
    warnings = run_study("spectral", FLAT | SMALL_BOX | {"times": [7]}).attrs["warnings"]
    assert "more than half the box" in warnings
    assert "Cells along axis 1" in warnings
