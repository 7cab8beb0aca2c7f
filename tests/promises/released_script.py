"""A user's script, written against the first release. It must run as it stands: never edit it to make a test pass."""

import math
from pathlib import Path

import plumekit
from plumekit import InputError, analyse_site, diffusion_rate, lens_rate, reduced_parameters, run_study

Path("centres.csv").write_text("time,mass,x,y\n10,2,0,0\n20,2,3,4\n40,2,9,12\n")
site = analyse_site(moments=Path("centres.csv"), tracers={"bromide": {"injected_mass": "4 kg"}})
assert math.isclose(site.value("velocity"), 0.5)
assert math.isclose(site.value("recovery", tracer="bromide"), 0.5)
assert math.isnan(site.value("log_variance"))
assert list(site.summary) == ["quantity", "tracer", "value", "low", "high", "unit"]
assert {"tracer", "time", "mass", "mass_low", "cov_ll", "cov_tt_high"} <= set(site.moments)
assert math.isclose(site.fit["linear_displacement"][-1], 15)
assert any("Skipped" in note for note in site.notes)

reduced = reduced_parameters(
    velocity="20 cm/d",
    exchange_coefficient=0.003,
    mobile_porosity=0.2,
    immobile_porosity=0.1,
    mobile_retardation=2,
    immobile_retardation=3,
    local_dispersion=0,
)
study = run_study("sorption", reduced | {"times": [1e5]}, {"capacity": [1, 3]}, seed=1, threads=1)
late = study["value"].sel({"method": "dual_porosity", "quantity": "velocity", "capacity": 3, "time": 1e5})
assert math.isclose(late, 0.1 / 4)
assert "stderr" in study

assert math.isclose(diffusion_rate(diffusion=2, size="50 cm", shape_factor=15), 120)
lens = lens_rate(velocity=1, mobile_porosity=0.5, capacity=1, conductivity_ratio=1, length=2)
assert math.isclose(lens, 0.5 ** (2 / 3))

try:
    run_study(model="sorption", parameters={"velocity": -1})
except ValueError as error:
    assert isinstance(error, InputError)
    print(f"plumekit {plumekit.__version__} keeps its promise")
