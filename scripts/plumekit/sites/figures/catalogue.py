"""A site's figures, in the report's order. Imports no numerical package, since planning needs it."""

from plumekit.sites.settings import Site

MAPS = ("maps", "profiles")
SERIES = (
    *("mass", "recovery", "trajectory", "sinking", "displacement", "principal_axis"),
    *("covariances", "dispersivities", "calibration", "joint_region"),
)


def foreseen(site: Site) -> list[str]:
    """Those that the config alone promises. The data may allow more, or leave one with only a word on why not."""
    lacking: set[str] = set() if site.samples else set(MAPS)
    if not any(tracer.injected_mass for tracer in site.tracers.values()):
        lacking |= {"recovery"}
    if site.samples and site.thickness:
        lacking |= {"profiles", "sinking"}
    if site.samples and not site.injection_date:
        lacking |= {"dispersivities", "calibration", "joint_region"}
    return [name for name in (*MAPS, *SERIES) if name not in lacking]
