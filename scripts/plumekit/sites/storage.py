"""Stores and loads the results of one site."""

from pathlib import Path

from plumekit.output.files import read_csv, read_netcdf, read_notes, write_csv, write_netcdf, write_notes
from plumekit.sites.results import TABLES, SiteResults


def write_site(results: SiteResults, folder: Path) -> None:
    write_csv(results.moments, folder / "moments.csv")
    write_csv(results.summary, folder / "summary.csv")
    write_netcdf(results.fit, folder / "fit.nc")
    write_notes(results.notes, folder / "notes.csv")
    for name in TABLES:
        write_csv(getattr(results, name), folder / f"{name}.csv")


def read_site(folder: Path) -> SiteResults:
    tables = read_csv(folder / "moments.csv"), read_csv(folder / "summary.csv")
    further = {name: read_csv(folder / f"{name}.csv") for name in TABLES}
    return SiteResults(*tables, read_netcdf(folder / "fit.nc"), read_notes(folder / "notes.csv"), **further)
