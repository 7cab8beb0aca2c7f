"""Names beside points on a map, placed so that none covers another."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patheffects import withStroke

from plumekit.base.arrays import Array
from plumekit.output.style import plain

_SIZE = 6.0  # points
_LETTER = 0.64  # a letter's width over its height, a little above the font's mean
_GAP = 3.0  # points, from the symbol
_LONGEST = 18
_SIDES = ((1, 1), (-1, 1), (1, -1), (-1, -1), (1, 0), (-1, 0), (0, 1), (0, -1))


def name_points(ax: Axes, points: Array, names: Sequence[str]) -> None:
    """Earlier names come first, and one that fits nowhere is left out. The figure's layout must be settled."""
    scale = 72 / ax.figure.dpi
    places = ax.transData.transform(points) * scale
    frame = np.array(ax.bbox.extents) * scale
    taken = [np.r_[place - _GAP / 2, place + _GAP / 2] for place in places]
    for point, place, name in zip(points, places, names, strict=True):
        text = name if len(name) <= _LONGEST else "…" + name[1 - _LONGEST :]
        half, boxes = np.array([_LETTER * len(text), 1]) * _SIZE / 2, np.array(taken)
        for side in _SIDES:
            offset = np.array(side) * (half + _GAP * 0.7)
            low, high = place + offset - half, place + offset + half
            inside = np.all(low > frame[:2]) and np.all(high < frame[2:])
            if inside and not np.any(np.all((boxes[:, :2] < high) & (boxes[:, 2:] > low), axis=1)):
                taken.append(np.r_[low, high])
                look = {"fontsize": _SIZE, "ha": "center", "va": "center", "textcoords": "offset points"}
                label = ax.annotate(plain(text), tuple(point), tuple(offset), **look)  # type: ignore[arg-type]
                label.set(path_effects=[withStroke(linewidth=1.8, foreground="white")], in_layout=False)
                break
