"""Cirpka & Attinger (2003): dispersion under transient flow."""

SITES = ("borden",)
STUDIES = (
    "cirpka_limits",
    "cirpka_gaussian",
    "cirpka_mixing",
    "cirpka_grid",
    "cirpka_grid_phases",
    "cirpka_infinite",
    "cirpka_steady_particles",
    "cirpka_particles",
    "cirpka_particle_phases",
    "borden_prediction",
)
FURTHER_STUDIES = ("cirpka_late",)
