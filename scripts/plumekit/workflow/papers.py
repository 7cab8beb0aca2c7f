"""For each paper: the bundled sites and studies it is drawn from, and its figures."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Paper:
    figures: tuple[int, ...]
    sites: tuple[str, ...] = ()
    studies: tuple[str, ...] = ()


PAPERS = {
    "freyberg1986": Paper(tuple(range(4, 13)), ("borden",)),
    "reichle1998": Paper(
        tuple(range(1, 7)),
        studies=("reichle_transport", "reichle_skewness", "reichle_limits", "reichle_breakthrough"),
    ),
}
