"""The stored results that a paper's figures and claims are drawn from."""

import json
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd
import xarray as xr

from plumekit.output.files import read_csv, read_netcdf
from plumekit.sites.results import SiteResults
from plumekit.sites.storage import read_site


@dataclass(frozen=True)
class Sources:
    folder: Path
    studies: tuple[str, ...] = ()  # those of the config that the paper uses

    def site(self, name: str) -> SiteResults:
        return read_site(self.folder / "sites" / name)

    def survey(self, name: str) -> tuple[pd.DataFrame, xr.Dataset]:
        site = self.folder / "sites" / name
        return read_csv(site / "samples.csv"), read_netcdf(site / "grid.nc")

    def study(self, name: str) -> xr.Dataset:
        return read_netcdf(self.folder / "studies" / name / "curves.nc")


def curve(
    study: xr.Dataset, method: str, quantity: str, variable: str = "value", **swept: object
) -> xr.DataArray:
    return study[variable].sel({"method": method, "quantity": quantity} | swept)


def parameters(study: xr.Dataset) -> dict[str, Any]:
    """Those that are not swept."""
    return json.loads(study.attrs["parameters"])["parameters"]
