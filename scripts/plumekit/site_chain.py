"""A site's whole chain in one process, for notebooks and scripts."""

from dataclasses import replace
from os import PathLike, fspath
from typing import Any

from plumekit.config.document import validated
from plumekit.config.site import Site
from plumekit.files.moments import read_moments
from plumekit.files.samples import read_samples
from plumekit.sites.analysis import analyse_grid, analyse_moments
from plumekit.sites.cleaning import clean_samples
from plumekit.sites.gridding import grid_samples
from plumekit.sites.results import SiteResults


def analyse_site(**settings: Any) -> SiteResults:
    """Take the keys of one site of the config; return its `moments`, `summary`, `fit` and `notes`."""
    site = validated(
        Site, {key: fspath(v) if isinstance(v, PathLike) else v for key, v in settings.items()}, "site"
    )
    if site.moments:
        records = read_moments(site)
        results = analyse_moments(records.usable(), site)
    else:
        samples, records = clean_samples(read_samples(site), site)
        results = analyse_grid(grid_samples(samples, site), site)
    return replace(results, notes=records.notes + results.notes)
