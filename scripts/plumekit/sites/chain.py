"""A site's analysis from top to bottom, in the order of Freyberg (1986).

The workflow runs each step as a job, so that an edit reruns only what follows it. `analyse_site` runs them in a row.
"""

from os import PathLike, fspath
from typing import Any

import pandas as pd
import xarray as xr

from plumekit.base.document import validated
from plumekit.sites.fitting import network, spreading, transport
from plumekit.sites.fitting.aquifer.calibration import add_aquifer
from plumekit.sites.fitting.findings import Findings
from plumekit.sites.fitting.reactions import add_reactions
from plumekit.sites.fitting.regression import Estimate
from plumekit.sites.fitting.trends import well_trends
from plumekit.sites.mapping.doubts import round_notes, supported
from plumekit.sites.mapping.gridding import described, grid_integrals
from plumekit.sites.mapping.moments import arranged, grid_moments, with_both_axes
from plumekit.sites.mapping.profiles import depth_integrals
from plumekit.sites.mapping.spacetime.maps import map_together
from plumekit.sites.mapping.spacetime.moments import drawn_moments
from plumekit.sites.reading.cleaning import clean_samples
from plumekit.sites.reading.cores import read_cores
from plumekit.sites.reading.moments import read_moments
from plumekit.sites.reading.samples import read_samples
from plumekit.sites.results import SiteResults
from plumekit.sites.settings import Site
from plumekit.tables.records import Records


def analyse_site(**settings: Any) -> SiteResults:
    """Take the keys of one site of the config; return its tables, its `fit` and its `notes`."""
    paths = {key: fspath(value) for key, value in settings.items() if isinstance(value, PathLike)}
    site = validated(Site, settings | paths, "site")
    table, records = read(site)
    if site.moments:
        return fit_table(table, site, records.notes)
    return fit_grid(map_samples(table, site), table, site, records.notes)


def read(site: Site) -> tuple[pd.DataFrame, Records]:
    """Step 1: the clean samples, or the published moments, and what became of each row of the file."""
    if site.moments:
        records = read_moments(site)
        return records.usable(), records
    return clean_samples(read_samples(site), site)


def map_samples(samples: pd.DataFrame, site: Site) -> xr.Dataset:
    """Step 2: integrate over depth at each sampler, (9) and (11), and map the integrals in plan view."""
    if site.method == "space_time":
        return described(map_together(depth_integrals(samples, site), site), samples)
    return described(grid_integrals(depth_integrals(samples[samples["mapped"]], site), site), samples)


def fit_grid(grid: xr.Dataset, samples: pd.DataFrame, site: Site, notes: list[str]) -> SiteResults:
    """Step 3: integrate each map to its moments, turn them to the centres' trajectory, and go on to step 4."""
    assert site.porosity
    integrate = drawn_moments if site.method == "space_time" else grid_moments
    moments = arranged(integrate(grid, site.porosity))
    moments["supported"] = supported(moments, site)
    findings = Findings(moments, site, notes + round_notes(moments, grid))
    direction = transport.add_trajectory(findings)
    findings.moments.update(arranged(integrate(grid, site.porosity, direction)))
    _fit_transport(findings, direction, released=not site.is_network)
    if site.is_network:
        findings.tables["trends"] = well_trends(samples)
        network.add_plume_trends(findings, grid)
    if site.method == "space_time":
        network.add_wells(findings, grid)
    return findings.results()


def fit_table(moments: pd.DataFrame, site: Site, notes: list[str]) -> SiteResults:
    """Step 3 for published moments, which only need turning."""
    findings = Findings(arranged(moments).assign(supported=True), site, list(notes))
    direction = transport.add_trajectory(findings)
    findings.moments = with_both_axes(findings.moments, direction)
    # Times counted from the first row start at zero; any others were counted from a release.
    released = site.injection_date is not None or moments["time"].min() > 0 or moments["date"].isna().all()
    _fit_transport(findings, direction, bool(released))
    return findings.results()


def _fit_transport(findings: Findings, direction: float, released: bool) -> None:
    """Step 4: the mass from the zeroth moment, the motion from the first, and the spreading from the second."""
    transport.add_recovery(findings)
    velocity = transport.add_velocity(findings, direction)
    if released or findings.moments["z"].notna().any():
        transport.add_sinking(findings)
    transport.add_principal_axis(findings, direction)
    if cause := spreading.obstacle(velocity, released):
        findings.notes.append(f"Skipped dispersivities and the Dagan calibration: {cause}.")
    elif velocity:
        spreading.add_dispersivities(findings, velocity)
        spreading.add_calibration(findings, velocity)
    _fit_beyond(findings, None if cause else velocity, direction)


def _fit_beyond(findings: Findings, velocity: Estimate | None, direction: float) -> None:
    """Step 5, which is not in the paper: the aquifer in three dimensions, a forecast, and the reactive tracers."""
    cores = read_cores(findings.site) if findings.site.aquifer.cores else None
    findings.notes += cores.notes if cores else []
    add_aquifer(findings, velocity, cores.usable() if cores else None)
    add_reactions(findings, velocity, direction)
