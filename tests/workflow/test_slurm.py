"""A sweep on a real one-node Slurm gives the local run's numbers."""

import subprocess
import sys

import pytest
import xarray as xr
import yaml

from helpers import ROOT, UNIT_AQUIFER, plumekit_command, run_plumekit, write_config

BOX = UNIT_AQUIFER | {
    "integral_scales": [1, 1, 0.2],
    "domain": [16, 8, 2],
    "cells": [32, 16, 20],
    "times": [1, 3],
}
STUDIES = {
    "pairs": {
        "model": "particles",
        "parameters": BOX | {"local_dispersion": 0.002, "gradient_amplitude": 0.3, "gradient_period": 4},
        "sweep": {"log_variance": [0.2, 0.5]},
    },
    "theory": {"model": "spectral", "parameters": BOX, "sweep": {"log_variance": [0.2, 0.5]}},
}
COMPARED = [
    "results/studies/pairs/curves.nc",
    "results/studies/theory/curves.nc",
    "results/sites/synthetic_example/grid.nc",
]


@pytest.mark.slurm
def test_a_sweep_on_slurm_equals_the_local_run(tmp_path):
    for name in ("local", "cluster"):
        run_plumekit(tmp_path, "init", name)
        write_config(
            tmp_path / name, yaml.safe_load((ROOT / "config/starter.yaml").read_text()) | {"studies": STUDIES}
        )
    run_plumekit(tmp_path / "local", "run", *COMPARED)
    isolated = [
        "unshare",
        "--net",
        "--uts",
        "--mount",
        sys.executable,
        ROOT / "tests/support/one_node_slurm.py",
        tmp_path / "slurm",
    ]
    impatient = ["--slurm-init-seconds-before-status-checks", 3, "--seconds-between-status-checks", 3]
    command = plumekit_command("run", "--profile", "profiles/slurm", *impatient)
    # The cache starts empty, so the first jobs compile into it at the same time.
    subprocess.run(
        ["env", f"NUMBA_CACHE_DIR={tmp_path / 'numba'}", *isolated, *command],
        cwd=tmp_path / "cluster",
        check=True,
        timeout=1500,
    )

    jobs = (tmp_path / "slurm/jobs.txt").read_text().splitlines()
    assert len(jobs) >= 6
    assert all(job.startswith("COMPLETED") for job in jobs)
    for name in COMPARED:
        xr.testing.assert_identical(
            *(xr.load_dataset(tmp_path / where / name) for where in ("local", "cluster"))
        )
