"""Breakthrough fits, against independent fits, closed forms and a peer library."""

import numpy as np
import pandas as pd
import pytest
import yaml
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy.special import erfc, erfcx

from helpers import ROOT, run_plumekit, write_config
from plumekit import InputError, fit_breakthrough, run_study
from plumekit.breakthroughs.transport import Column, Source

TRITIUM = {
    "samples": str(ROOT / "config/data/tritium.csv"),
    "distance": "30 cm",
    "input": {"duration": "3.102 PV"},
    "known": {"velocity": "37.5 cm/d", "retardation": 1},
}
STEP = Source(np.zeros(1), np.ones(1), np.zeros(1))
CM2 = 1e-4


def step_response(times, velocity, dispersion, distance=1.0):
    """Ogata & Banks (1961), which is the flux concentration under a third-type inlet."""
    times = np.maximum(times, 1e-12)
    behind, ahead = (
        (distance + sign * velocity * times) / np.sqrt(4 * dispersion * times) for sign in (-1, 1)
    )
    return (erfc(behind) + np.exp(-(behind**2)) * erfcx(ahead)) / 2


def saved(folder, name="c.csv", **columns):
    pd.DataFrame(columns).to_csv(folder / name, index=False)
    return str(folder / name)


@given(st.floats(np.log(0.5), np.log(5000)), st.sampled_from([60, 900]))
def test_the_inversion_holds_at_any_peclet_number(log_peclet, count):
    peclet = np.exp(log_peclet)
    times = np.r_[
        np.geomspace(0.01, 100, count // 2),
        1 + np.linspace(-0.9, 3, count // 2) * min(4 * np.sqrt(2 / peclet), 1),
    ]
    found = Column(1, 1 / peclet).concentration(STEP, 1, times)
    assert_allclose(found, step_response(times, 1, 1 / peclet), atol=1e-6 if count == 60 else 1e-4)


def test_two_regions_with_decay_agree_with_adepy():
    from adepy.uniform import mpne

    times, porosity, fraction = np.linspace(0.3, 6, 12), 0.4, 0.7
    theirs = mpne(
        1,
        1.0,
        times,
        1 / fraction,
        0.03,
        porosity,
        0,
        phi=fraction,
        f=fraction,
        alfa=0.8 * porosity * (1 - fraction),
        lamb=0.2,
        lim=0.2,
    )
    ours = Column(1, 0.03, mobile_fraction=fraction, rate=0.8, decay_rate=0.2, resident=True).concentration(
        STEP, 1, times
    )
    assert_allclose(ours, np.ravel(theirs), atol=2e-4)


@pytest.fixture(scope="module")
def tritium():
    return fit_breakthrough(**TRITIUM)


def test_the_tritium_curve_matches_an_independent_fit(tritium):
    expected = {
        "equilibrium": {"dispersion": 50.2 * CM2, "sum_of_squares": 0.029656},
        "dual_porosity": {
            "dispersion": 15.5 * CM2,
            "mobile_fraction": 0.822,
            "damkohler": 0.87,
            "sum_of_squares": 0.0073644,
        },
    }
    for model, values in expected.items():
        assert {name: tritium.value(name, model) for name in values} == pytest.approx(values, rel=4e-3)
    assert tritium.model != "equilibrium"
    assert tritium.value("recovery", "measured") == pytest.approx(1, abs=0.03)


def test_the_fit_carries_into_a_sorption_study():
    fit = fit_breakthrough(**TRITIUM, models=["dual_porosity"])
    study = run_study(**fit.study["studies"]["fitted"])
    arrived = study["dual_porosity_arrived"].isel(position=0).sel(time=slice(2.4))
    own = fit.curves[fit.curves["model"] == "dual_porosity"]
    assert_allclose(arrived, np.interp(arrived["time"], own["time"], own["concentration"]), atol=2e-3)


@pytest.mark.parametrize(
    ("depth", "velocity", "dispersion", "misfit"),
    [(11, 2.4515, 0.1540, 0.0017016), (17, 2.5134, 0.1264, 0.0027143), (23, 2.5064, 0.1102, 0.0015140)],
)
def test_the_sand_matches_an_independent_fit(depth, velocity, dispersion, misfit):
    fit = fit_breakthrough(
        samples=ROOT / "tests/data/sand_column.csv",
        distance=f"{depth} cm",
        detection="resident",
        known={"retardation": 1},
        models="equilibrium",
    )
    found = [fit.value(name, "equilibrium") for name in ("velocity", "dispersion", "sum_of_squares")]
    assert_allclose(found, [velocity * 14.4, dispersion * 0.144, misfit], rtol=1e-3)


TIMES = np.linspace(0.2, 9, 45)
NOISE = np.random.default_rng(0).normal(0, 0.002, 45)


def test_velocity_and_retardation_are_not_given_apart_unless_a_second_tracer_tells(tmp_path):
    slow, fast = (step_response(TIMES, 1 / r, 0.02 / r) + NOISE for r in (3, 1))
    alone = fit_breakthrough(
        samples=saved(tmp_path, time=TIMES, **{"C/C0": slow}), distance=1, models="equilibrium"
    )
    assert not {"velocity", "dispersion", "retardation"} & set(alone.summary["quantity"])
    assert alone.value("solute_velocity") == pytest.approx(1 / 3, rel=0.01)
    assert any("cannot separate velocity from retardation" in note for note in alone.notes)
    both = saved(
        tmp_path, time=np.tile(TIMES, 2), tracer=["dye"] * 45 + ["salt"] * 45, **{"C/C0": np.r_[slow, fast]}
    )
    together = fit_breakthrough(
        samples=both,
        distance=1,
        models="equilibrium",
        tracers={"dye": {}, "salt": {"known": {"retardation": 1}}},
    )
    assert together.value("retardation", tracer="dye") == pytest.approx(3, rel=0.01)


def smeared(times):
    """The response to an input that rises from 0 to 50 in two days, by brute force."""
    return 50 * np.mean(
        [step_response(times - lag, 0.4, 0.01) for lag in np.linspace(0.001, 1.999, 1000)], axis=0
    )


INPUTS = {
    "desorption": (
        {"input": {"concentration": 0, "initial": "50 mg/L"}},
        lambda t: 50 * (1 - step_response(t, 0.4, 0.01)),
    ),
    "mass": (
        {"input": {"mass": "20 g"}},
        lambda t: 20 / 0.5 / np.sqrt(4 * np.pi * 0.01 * t**3) * np.exp(-((1 - 0.4 * t) ** 2) / (0.04 * t)),
    ),
    "series": ({"input": {"series": "in.csv"}}, smeared),
    "recovery": (
        {"input": {"concentration": 50, "duration": 2}, "also_fit": "recovery"},
        lambda t: 30 * (step_response(t, 0.4, 0.01) - step_response(t - 2, 0.4, 0.01)),
    ),
}


@pytest.mark.parametrize("residuals", ["plain", "logarithmic"])
@pytest.mark.parametrize("name", INPUTS)
def test_each_kind_of_input_with_non_detects(tmp_path, monkeypatch, name, residuals):
    monkeypatch.chdir(tmp_path)
    saved(tmp_path, "in.csv", **{"time (h)": [0, 48], "concentration (mg/L)": [0, 50]})
    keys, curve = INPUTS[name]
    texts = [f"{1000 * value:.5g}" if value > 0.5 else "<500" for value in curve(TIMES) * (1 + NOISE)]
    path = saved(tmp_path, **{"time (d)": TIMES, "Bromide (ug/L)": texts})
    fit = fit_breakthrough(
        samples=path, distance=1, known={"retardation": 1}, models="equilibrium", residuals=residuals, **keys
    )
    assert [fit.value("velocity"), fit.value("dispersion")] == pytest.approx([0.4, 0.01], rel=0.02)
    assert name != "mass" or fit.value("discharge") == pytest.approx(0.5, rel=0.02)


def test_an_input_series_accounts_for_its_rows_and_columns(tmp_path):
    def fit(times, levels, **form):
        series = saved(tmp_path, "in.csv", **{"time (d)": times, "concentration (mg/L)": levels})
        return fit_breakthrough(
            samples=saved(tmp_path, **{"time (d)": TIMES, "Bromide (mg/L)": smeared(TIMES) * (1 + NOISE)}),
            distance=1,
            input={"series": {"file": series, **form}},
            known={"retardation": 1},
            models="equilibrium",
        )

    with_gap = fit([0, 1, 2], [0, "n/a", 50])
    assert with_gap.value("velocity") == pytest.approx(0.4, rel=0.02)
    assert any("in.csv: 1 row left out (no result)" in note for note in with_gap.notes)
    with pytest.raises(InputError, match=r"in\.csv, row 3: its time is missing"):
        fit([0, None, 2], [0, 25, 50])
    with pytest.raises(InputError, match="unknown key 'level'"):
        fit([0, 2], [0, 50], columns={"level": "concentration"})


def test_a_header_may_be_the_unit_and_half_filled_rows_are_noted(tmp_path):
    path = tmp_path / "c.csv"
    rows = [f"{24 * time},{step_response(time, 0.4, 0.01):.4f},ok" for time in TIMES]
    path.write_text("\n".join(["Hours,C/C0,Bottle", "0.5,,", *rows[:3], "pump restarted,,", *rows[3:]]))
    fit = fit_breakthrough(
        samples=str(path),
        distance=1,
        columns={"time": "Hours"},
        known={"retardation": 1},
        models="equilibrium",
    )
    assert fit.value("velocity") == pytest.approx(0.4, rel=0.02)
    assert all(any(f"row {row} was left out" in note for note in fit.notes) for row in (2, 6))


def test_a_mistyped_tracer_is_named(tmp_path):
    names = ["bromid", *["bromide"] * (len(TIMES) - 1)]
    path = saved(tmp_path, tracer=names, **{"time (d)": TIMES, "C/C0": step_response(TIMES, 0.4, 0.01)})
    with pytest.raises(InputError, match="row 2: the curve of 'bromid' at 1 m has 1 detection"):
        fit_breakthrough(samples=path, distance=1)


def test_two_peaks_fit_no_model_and_a_cut_tail_is_named(tmp_path):
    pulses = [step_response(TIMES, v, 0.002) - step_response(TIMES - 1, v, 0.002) for v in (0.7, 0.125)]
    fit = fit_breakthrough(
        samples=saved(tmp_path, **{"time (d)": TIMES, "C/C0": sum(pulses) / 2 + NOISE}),
        distance=1,
        input={"duration": 1},
        models=["equilibrium", "dual_porosity"],
    )
    assert (fit.model, fit.study) == (None, None)
    assert [any(words in note for note in fit.notes) for words in ("None of the models fits", "cut off")] == [
        True,
        True,
    ]


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"distance": None}, "no column for 'distance'.*set `distance`"),
        (
            {"known": {}, "input": {"duration": 2}},
            "counts pore volumes, so `duration` needs `known.velocity`",
        ),
        ({"input": {"mass": 1, "duration": 2}}, "input: give one of"),
    ],
)
def test_a_mishap_is_named(changes, message):
    with pytest.raises(InputError, match=message):
        fit_breakthrough(**TRITIUM | changes)


def test_a_run_reports_the_fit_with_a_block_that_is_a_config(tmp_path):
    write_config(
        tmp_path, {"breakthroughs": {"glendale": TRITIUM | {"models": ["equilibrium", "dual_porosity"]}}}
    )
    assert "dual_porosity" in run_plumekit(tmp_path, "run")
    block = (
        (tmp_path / "results/index.html")
        .read_text(encoding="utf-8")
        .partition("<pre>")[2]
        .partition("</pre>")[0]
    )
    assert yaml.safe_load(block)["studies"]["fitted"]["parameters"]["capacity"] == pytest.approx(
        1 / 0.822 - 1, rel=0.01
    )


@pytest.mark.slow
def test_the_intervals_hold_on_noisy_curves(tmp_path):
    random, held = np.random.default_rng(61), []
    for _ in range(80):
        truth = {
            "dispersion": 10 ** random.uniform(-2.3, -1.2),
            "mobile_fraction": random.uniform(0.4, 0.8),
            "rate": 10 ** random.uniform(-0.5, 0.4),
        }
        times = np.linspace(0.1, 6, 50)
        clean = Column(1, **truth).concentration(
            Source(np.array([0, 1.5]), np.array([1, -1.0]), np.zeros(2)), 1, times
        )
        path = saved(
            tmp_path,
            **{
                "time (d)": times,
                "C/C0": clean + random.normal(0, 0.004 + 0.02 * clean * random.integers(2)),
            },
        )
        fit = fit_breakthrough(
            samples=path,
            distance=1,
            input={"duration": 1.5},
            known={"velocity": 1, "retardation": 1},
            models="dual_porosity",
        )
        rows = fit.summary.set_index("quantity")
        held.append([rows["low"][name] <= value <= rows["high"][name] for name, value in truth.items()])
    print(np.mean(held, axis=0))
    assert np.mean(held, axis=0) == pytest.approx(0.9, abs=0.08)
