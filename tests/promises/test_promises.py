"""What users wrote and stored with a release keeps working.

`synthetic_project_v1.tar.xz` is a project as `plumekit run` of commit 6ba71af left it, less its logs and figures.
`released_keys.json` lists that commit's config keys. Neither is ever renewed: a later format adds files of its own.
"""

import json
import subprocess
import sys
import tarfile
from pathlib import Path
from shutil import copytree, rmtree

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from numpy.testing import assert_allclose, assert_array_equal

from helpers import run_plumekit
from plumekit.workflow.schema import schema

HERE = Path(__file__).parent
RULES = """all site_samples site_grid site_analysis site_table_analysis site_figures site_maps compute compute_short
study_curves study_figure virtual_files claims paper_freyberg1986 paper_reichle1998 paper_cirpka2003 paper_cumulant"""
# The release left the field's long waves out of the particles' standard errors, which were too small.
CORRECTED = {("pairs", "stderr")}


def test_a_script_written_against_the_release_runs(tmp_path):
    output = subprocess.check_output([sys.executable, HERE / "released_script.py"], cwd=tmp_path, text=True)
    assert "keeps its promise" in output


def test_every_released_key_remains():
    whole = schema()
    blocks = whole["$defs"] | {"Project": whole}
    for case in whole["$defs"]["Study"]["allOf"]:
        blocks[case["if"]["properties"]["model"]["const"]] = case["then"]["properties"]["parameters"]
    for name, keys in json.loads((HERE / "released_keys.json").read_text()).items():
        assert set(keys) <= blocks[name]["properties"].keys(), name


def test_every_released_rule_keeps_its_name(tmp_path):
    run_plumekit(tmp_path, "init", ".", "--papers")
    assert set(RULES.split()) <= set(run_plumekit(tmp_path, "run", "--list-rules").split())


@pytest.fixture
def stored(tmp_path):
    """The project as it was stored, and a copy to run on."""
    with tarfile.open(HERE / "synthetic_project_v1.tar.xz") as archive:
        archive.extractall(tmp_path / "before", filter="data")
    return tmp_path / "before", copytree(tmp_path / "before", tmp_path / "after")


def assert_kept(old, new, is_corrected, **tolerance):
    if is_corrected:
        assert_array_equal(np.isfinite(new), np.isfinite(old))
    elif old.dtype.kind == "f":
        assert_allclose(new, old, **tolerance)
    else:
        assert pd.Series(new.ravel()).equals(pd.Series(old.ravel()))


def assert_nothing_is_lost(before, after):
    """Files may gain columns and variables, and a summary rows. The tolerance is for another processor's rounding."""
    for path in [*before.glob("config/*"), *before.glob("data/*")]:
        assert path.read_bytes() == (after / path.relative_to(before)).read_bytes()
    paths = [path for path in before.glob("results/*/*/*.*") if "cache" not in path.parts]
    assert len(paths) > 40
    for path in paths:
        now = after / path.relative_to(before)
        assert now.is_file()
        if path.suffix == ".csv" and path.name != "notes.csv":
            old = pd.read_csv(path)
            new = pd.read_csv(now, nrows=len(old) if path.name == "summary.csv" else None)
            for name in old:
                is_corrected = (path.parent.name, name) in CORRECTED
                assert_kept(old[name].to_numpy(), new[name].to_numpy(), is_corrected, rtol=2e-3, atol=1e-5)
        elif path.suffix == ".nc":
            old, new = (xr.load_dataset(each, decode_timedelta=False) for each in (path, now))
            assert old.attrs.keys() <= new.attrs.keys()
            for name, variable in old.variables.items():
                assert new[name].dims == variable.dims
                is_corrected = (path.parent.name, name) in CORRECTED
                assert_kept(variable.values, new[name].values, is_corrected, rtol=2e-3, atol=1e-4)


@pytest.mark.slow
def test_a_stored_project_runs_on(stored):
    run_plumekit(stored[1], "run")
    assert_nothing_is_lost(*stored)


def test_a_stored_cache_is_read_where_nothing_says_that_it_is_stale(stored):
    before, after = stored
    rmtree(after / ".snakemake")
    for path in after.glob("results/cache/*/*.pkl"):
        path.touch()  # as copying does
    tables = [path.relative_to(after) for path in after.glob("results/studies/*/curves.csv")]
    for table in tables:
        (after / table).unlink()
    run_plumekit(after, "run", *tables)
    for table in tables:
        pd.testing.assert_frame_equal(pd.read_csv(after / table), pd.read_csv(before / table))
    for path in before.glob("results/cache/*/*.pkl"):
        assert b"plumekit.curves" in (after / path.relative_to(before)).read_bytes()
