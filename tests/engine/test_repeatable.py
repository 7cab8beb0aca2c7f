"""The first run compiles and later ones load the cache. A user must not be able to tell them apart."""

import os
import subprocess
import sys

import pytest

CODE = """
from plumekit import run_study

box = {"conductivity": 1, "porosity": 1, "gradient": 1, "log_variance": 1, "integral_scales": [1, 1, 1],
       "domain": [8, 4, 4], "cells": [32, 16, 16], "local_dispersion": 0.01, "times": [2]}
for solute in ({}, {"dispersivities": [0.1, 0.01, 0.001], "rate": 1, "capacity": 1}):
    print(run_study("particles", box | solute).to_dataframe().to_csv())
"""


@pytest.mark.slow
def test_fresh_and_cached_code_give_the_same_bits(tmp_path):
    env = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}
    fresh, cached = (
        subprocess.check_output([sys.executable, "-c", CODE], env=env, text=True) for _ in range(2)
    )
    assert list(tmp_path.rglob("*.nbc"))
    assert "effective_22" in fresh
    assert fresh == cached
