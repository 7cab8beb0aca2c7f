"""A site's figures, in the report's order. Imports no numerical package, since planning needs it."""

from plumekit.sites.settings import Site

_OF_THE_MODEL = ("exceedance", "well_worth", "model_check")
MAPS = ("maps", "trend_map", "well_series", *_OF_THE_MODEL, "profiles")
SERIES = (
    *("aquifer", "forecast", "variograms", "reactions"),
    *("mass", "area", "recovery", "trajectory", "sinking", "displacement", "principal_axis"),
    *("covariances", "dispersivities", "calibration", "joint_region"),
)


def foreseen(site: Site) -> list[str]:
    """Those that the config alone promises. The data may allow more, or leave one with only a word on why not."""
    lacking: set[str] = set() if site.samples else set(MAPS)
    if not any(tracer.injected_mass for tracer in site.tracers.values()):
        lacking |= {"recovery"}
    if site.samples and site.thickness:
        lacking |= {"profiles", "sinking"}
    if not site.samples or not any(tracer.threshold for tracer in site.tracers.values()):
        lacking |= {"area", "exceedance"}
    if site.method != "space_time":
        lacking |= set(_OF_THE_MODEL)
    lacking |= (
        {"dispersivities", "calibration", "joint_region", "aquifer"}
        if site.is_network
        else {"trend_map", "well_series"}
    )
    reactive = any(tracer.reactive for tracer in site.tracers.values())
    asked = {"forecast": site.forecast, "variograms": site.aquifer.cores, "reactions": reactive}
    lacking |= {name for name, is_asked in asked.items() if not is_asked}
    return [name for name in (*MAPS, *SERIES) if name not in lacking]
