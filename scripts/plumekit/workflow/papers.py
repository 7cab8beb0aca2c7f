"""For each paper: the bundled sites and studies it is drawn from, and its figures."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Paper:
    figures: tuple[int, ...]
    sites: tuple[str, ...] = ()
    studies: tuple[str, ...] = ()


PAPERS = {
    "freyberg1986": Paper(tuple(range(1, 15)), ("borden", "synthetic_virtual"), ("virtual_network",)),
    "reichle1998": Paper(
        tuple(range(1, 7)),
        studies=("reichle_transport", "reichle_skewness", "reichle_limits", "reichle_breakthrough"),
    ),
    "cirpka2003": Paper(
        tuple(range(1, 11)),
        ("borden",),
        (
            *(
                "cirpka_limits",
                "cirpka_gaussian",
                "cirpka_mixing",
                "cirpka_grid",
                "cirpka_grid_phases",
                "cirpka_infinite",
            ),
            *("cirpka_steady_particles", "cirpka_particles", "cirpka_particle_phases", "borden_prediction"),
        ),
    ),
    "cumulant": Paper(
        tuple(range(1, 7)),
        studies=(
            "cumulant_layers",
            "cumulant_retardation",
            "cumulant_decay",
            "cumulant_closure",
            "cumulant_plume",
        ),
    ),
}
