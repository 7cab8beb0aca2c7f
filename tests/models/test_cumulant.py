"""The `cumulant` model against reference values, the untruncated solution for one mode, and Monte Carlo."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy.integrate import dblquad, quad
from scipy.linalg import expm
from scipy.stats import norm

from helpers import UNIT_AQUIFER, column, curve, reference
from plumekit import run_study
from plumekit.models.cumulant.coefficients import integrate, one_mode
from plumekit.models.cumulant.expansion import Mode

THEORY = reference("theory")
ISOTROPIC = UNIT_AQUIFER | {"integral_scales": [1, 1, 1], "log_variance": 0.1}
LAYERS = UNIT_AQUIFER | {
    "layer_period": 1,
    "log_variance": 0.04,
    "local_dispersion": [0.01, 0.01, 0.005],
    "restart_time": 5,
}


def assert_matches(parameters, rows, names):
    study = run_study("cumulant", parameters | {"times": column(rows, "t")})
    for ours, theirs in names.items():
        assert_allclose(curve(study, "cumulant", ours), column(rows, theirs), rtol=1e-6, err_msg=ours)
    return study


def test_layers_and_their_restart():
    names = {
        "coefficient_F_11": "F11",
        "macro_variance_11": "variance",
        "restarted_variance_11": "variance_restarted_at_t1",
    }
    assert_matches(LAYERS, THEORY["layers_and_restart"]["values"], names)


@pytest.mark.parametrize("case", THEORY["frozen"])
def test_frozen_and_decorrelating_fields(case):
    d, epsilon, theta = (case["inputs"][key] for key in ("d", "eps", "theta"))
    medium = {
        "integral_scales": [1] * d,
        "local_dispersion": epsilon,
        "correlation_time": 1 / theta if theta else None,
    }
    assert_matches(
        UNIT_AQUIFER | medium, case["values"], {"coefficient_F_11": "F11", "coefficient_F_22": "F22"}
    )


@pytest.mark.parametrize("case", THEORY["frozen_limit"])
@pytest.mark.parametrize("key", ["local_dispersion", "correlation_time"])
def test_large_time_limits(case, key):
    medium = {"log_variance": 1, key: case["inputs"]["x"] ** (1 if key == "local_dispersion" else -1)}
    assert_matches(
        ISOTROPIC | medium,
        [case["values"] | {"t": 1e7}],
        {"coefficient_F_11": "F11", "coefficient_F_22": "F22"},
    )


def test_random_decay():
    assert_matches(
        ISOTROPIC | {"decay_slope": 0.2},
        THEORY["decay"]["values"],
        {"coefficient_H": "H", "coefficient_G_1": "drift_G1"},
    )
    mixed = run_study("cumulant", ISOTROPIC | {"decay_slope": 0.2, "local_dispersion": 0.3, "times": [1e7]})
    assert_allclose(curve(mixed, "cumulant", "coefficient_H"), 0.2**2 * 0.1 / 1.3, rtol=1e-6)


def test_random_retardation():
    rows = THEORY["retardation"]["values"]
    study = assert_matches(
        ISOTROPIC | {"retardation": 3, "retardation_slope": -0.5},
        rows,
        {"velocity_1": "velocity", "macro_11": "F11"},
    )
    assert_allclose(
        [study["field_retardation"], study["mean_retardation"]],
        [rows[0]["R_eq4_13"], rows[0]["mean_R"]],
        rtol=1e-7,
    )


@pytest.mark.parametrize("covariance", ["exponential", "gaussian"])
def test_local_dispersion_does_not_change_the_late_velocity(covariance):
    """G(∞) = ⟨r̃ũ⟩/r, so the plume tends to r·v·(1 − β²σ²): ⟨V⟩/⟨R⟩ at this order."""
    medium = {"integral_scales": [2, 1, 0.1], "covariance": covariance, "local_dispersion": [0.1, 0.03, 0.01]}
    study = run_study(
        "cumulant", ISOTROPIC | medium | {"retardation": 3, "retardation_slope": 0.8, "times": [1e8]}
    )
    assert_allclose(
        curve(study, "cumulant", "velocity_1") * study["harmonic_retardation"].item(),
        1 - 0.8**2 * 0.1,
        rtol=1e-6,
    )


def one_mode_coefficients(p, time):
    q, u1 = np.array(p["q"], float), np.array(p["u1"])
    mode = Mode(q, p["r1"], u1, p["b1"], q @ u1)
    found = integrate(
        mode, one_mode(q, 0.5), p["r"], np.array(p["u"]), np.array(p["D"]), np.array([time]), memory=1
    )
    return {name: values[0, 0] for name, values in found.items()}


@pytest.mark.parametrize("case", THEORY["one_mode"])
def test_one_mode_matches_the_reference(case):
    for row in case["values"]:
        ours = one_mode_coefficients(case["inputs"]["p"], row["t"])
        for axis in "13":
            computed = {"H": ours["H"], "G": ours[f"G_{axis}"], "F": ours[f"F_{axis}{axis}"]}
            assert computed == pytest.approx(row["second_order"][f"axis{axis}"], rel=1e-6, abs=1e-12)


def untruncated_rate(p, k, time):
    waves = k + np.outer(np.arange(-8, 9), p["q"])
    squares = waves**2 @ p["D"]
    own = -p["r"] * squares - 1j * waves @ p["u"]
    coupling = p["r1"] * squares + 1j * waves @ p["u1"] + p["b1"]
    matrix = np.diag(own) - (np.diag(coupling[:-1], -1) + np.diag(coupling[1:], 1)) / 2
    state = expm(matrix * time)[:, 8]
    return (matrix @ state)[8] / state[8] - own[8]


@given(st.lists(st.floats(-1, 1), min_size=11, max_size=11))
def test_the_sign_test_against_the_untruncated_solution(numbers):
    small = 1e-3 * np.array(numbers[:5])
    q = np.array(numbers[5:8])
    direction = np.array(numbers[8:])
    p = {
        "r": 0.5,
        "u": [0.5, 0.1, 0],
        "D": [0.2, 0.1, 0.05],
        "q": q,
        "r1": small[0],
        "b1": small[1],
        "u1": small[2:],
    }
    ours, h = one_mode_coefficients(p, 2), 0.01
    below, at, above = (untruncated_rate(p, step * h * direction, 2) for step in (-1, 0, 1))
    drift = sum(ours[f"G_{i + 1}"] * direction[i] for i in range(3))
    spread = sum(
        ours[f"F_{min(i, j) + 1}{max(i, j) + 1}"] * direction[i] * direction[j] for i, j in np.ndindex(3, 3)
    )
    exact = [at.real, (above - below).imag / (2 * h), -(above + below - 2 * at).real / (2 * h**2)]
    assert_allclose([ours["H"], drift, spread], exact, atol=2e-10)


def test_layered_retardation_has_its_closed_forms():
    p = {
        "r": 0.5,
        "u": [0.5, 0, 0],
        "D": [0.02, 0.02, 0.01],
        "q": [0, 0, 2 * np.pi],
        "r1": 0.15,
        "u1": [0.15, 0, 0],
        "b1": 0,
    }
    ours, rate = one_mode_coefficients(p, 400), 0.5 * 0.01 * 4 * np.pi**2
    assert 0.5 - ours["G_1"] == pytest.approx(0.4775)
    assert (ours["A_13"], ours["E_13"]) == pytest.approx(
        (0.02 * 0.01 * 0.15**2 / 2 / rate, -0.01 * 0.15**2 / rate)
    )


@pytest.mark.parametrize("scales", [[2, 1], [5, 3, 0.2]])
def test_a_tracer_spreads_as_in_the_steady_spectral_model(scales):
    shared = ISOTROPIC | {
        "integral_scales": scales,
        "local_dispersion": 0.003,
        "gradient": 0.3,
        "times": [0.5, 20, 400],
    }
    ours, spectral = run_study("cumulant", shared), run_study("spectral", shared)
    for name in ("macro_11", "macro_22", "macro_variance_11"):
        assert_allclose(curve(ours, "cumulant", name), curve(spectral, "first_order", name), rtol=1e-4)
    assert not curve(ours, "cumulant", "coefficient_G_1").any()


def assert_within_noise(study, names, slack=0.0):
    for name in names:
        theory, value, error = (
            curve(study, "cumulant", name),
            *(curve(study, "monte_carlo", name, v) for v in ("value", "stderr")),
        )
        assert (abs(value - theory) <= 3.5 * error + slack * abs(theory)).all(), name
        assert (error < 0.1 * abs(theory)).all(), name


def test_monte_carlo_in_layers_is_exact_at_any_amplitude_and_shows_the_restart():
    study = run_study("cumulant", LAYERS | {"log_variance": 2, "times": [2, 10], "realizations": 20_000})
    assert_within_noise(study, ["macro_11", "macro_variance_11", "restarted_variance_11"])


@pytest.mark.parametrize(
    "solute",
    [
        {"correlation_time": 2},
        {"decay": 0.1, "decay_slope": 0.2, "integral_scales": [1, 2]},
        {"retardation": 3, "retardation_slope": -0.5, "local_dispersion": 0.05, "covariance": "gaussian"},
    ],
)
def test_monte_carlo_agrees_at_a_small_variance(solute):
    study = run_study(
        "cumulant", ISOTROPIC | solute | {"log_variance": 0.02, "times": [1, 4], "realizations": 10_000}
    )
    assert_within_noise(
        study, ["mean_1", "velocity_1", "macro_11", "macro_variance_11", "macro_variance_22"], slack=1e-4
    )
    assert_within_noise(study, ["mass", "decay_rate"] if "decay" in solute else [])


def test_the_gap_to_monte_carlo_shrinks_with_the_variance():
    study = run_study(
        "cumulant", ISOTROPIC | {"times": [10], "realizations": 20_000}, {"log_variance": [0.02, 0.4, 1]}
    )
    gaps = (
        curve(study, "monte_carlo", "macro_variance_22") / curve(study, "cumulant", "macro_variance_22")
    ).ravel() - 1
    assert abs(gaps[0]) < 0.05 < gaps[1] < gaps[2]
    assert gaps[2] == pytest.approx(0.3, abs=0.1)


def test_the_mean_plume_has_the_theorys_moments():
    grid = {"x": {"start": -6, "stop": 14, "count": 101}, "y": {"start": -5, "stop": 5, "count": 51}}
    plume = {"mass": "2 kg", "size": [2, 1, 0], "z": {"start": -3, "stop": 3, "count": 41}} | grid
    study = run_study(
        "cumulant",
        ISOTROPIC
        | {
            "porosity": 0.5,
            "gradient": 0.5,
            "decay": 0.1,
            "local_dispersion": 0.02,
            "times": [4],
            "plume": plume,
        },
    )
    amounts = study["concentration"] * 0.5e-3 * 0.2 * 0.2 * 0.15
    assert float(amounts.sum()) == pytest.approx(2 * np.exp(-0.4))
    variance = (amounts * (study["x"] - 4) ** 2).sum() / amounts.sum()
    assert float(variance) == pytest.approx(curve(study, "cumulant", "macro_variance_11")[0] + 2**2 / 12)


def test_the_cylinder_mean_matches_direct_quadrature():
    plume = {
        "shape": "gaussian",
        "size": [0.3, 0.2, 0.1],
        "x": [1.4],
        "y": [0.3],
        "z": [0.1],
        "sampler": {"radius": 0.7, "height": 1},
    }
    study = run_study("cumulant", ISOTROPIC | {"log_variance": 0, "times": [1], "plume": plume})
    disc = dblquad(
        lambda r, a: r * np.exp(-((0.4 + r * np.cos(a)) ** 2) / 0.18 - (0.3 + r * np.sin(a)) ** 2 / 0.08),
        0,
        2 * np.pi,
        0,
        0.7,
    )[0]
    expected = 1000 * disc / (2 * np.pi * 0.06) / (np.pi * 0.7**2) * quad(norm(0, 0.1).pdf, -0.4, 0.6)[0]
    assert study["sampled_concentration"].item() == pytest.approx(expected, rel=1e-6)


def test_a_growing_mass_is_stored_as_a_warning():
    assert (
        "the mass grows"
        in run_study("cumulant", ISOTROPIC | {"decay": 0.001, "decay_slope": 0.2, "times": [5]}).attrs[
            "warnings"
        ]
    )
    assert not run_study("cumulant", ISOTROPIC | {"decay": 0.2, "decay_slope": 0.2, "times": [5]}).attrs[
        "warnings"
    ]
