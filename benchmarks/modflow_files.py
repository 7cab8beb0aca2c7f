"""Writes synthetic runs in MODFLOW 6's formats, from flows that are known in closed form. For tests and benchmarks."""

import struct
from collections.abc import Sequence
from pathlib import Path
from typing import BinaryIO, NamedTuple

import numpy as np


class Period(NamedTuple):
    """By layer, row and column: the flows out of each cell's east, south and lower face, and named inflows.

    What these leave unbalanced is booked as CHD.
    """

    length: float
    east: np.ndarray
    south: np.ndarray | float = 0.0
    down: np.ndarray | float = 0.0
    terms: dict[str, np.ndarray] | None = None


def _grid(path: Path, arrays: dict[str, np.ndarray]) -> None:
    with path.open("wb") as file:
        for line in ("GRID DIS", "VERSION 1", f"NTXT {len(arrays)}", "LENTXT 100"):
            file.write(f"{line:<49}\n".encode())
        for name, values in arrays.items():
            kind = "INTEGER" if values.dtype.kind == "i" else "DOUBLE"
            file.write(
                f"{f'{name} {kind} NDIM ' + (f'1 {values.size}' if values.ndim else '0 # 0'):<99}\n".encode()
            )
        for values in arrays.values():
            file.write(values.astype("<i4" if values.dtype.kind == "i" else "<f8").tobytes())


def _term(
    file: BinaryIO, head: bytes, times: bytes, shape: tuple[int, ...], name: str, inflow: np.ndarray
) -> None:
    nodes = np.flatnonzero(inflow)
    rows = np.rec.fromarrays([nodes + 1, nodes + 1, inflow.ravel()[nodes]], formats="<i4,<i4,<f8")
    file.write(head + f"{name:>16}".encode() + struct.pack("<4i", shape[2], shape[1], -shape[0], 6) + times)
    file.write(
        f"{'SITE':<16}".encode() * 3
        + f"{name:<16}".encode()
        + struct.pack("<2i", 1, len(rows))
        + rows.tobytes()
    )


def write_run(
    folder: Path,
    delr: np.ndarray,
    delc: np.ndarray,
    levels: Sequence[float],
    periods: Sequence[Period],
    origin: tuple[float, float, float] = (0, 0, 0),
    units: tuple[str, str] = ("meters", "days"),
) -> None:
    """Confined, flat layers between the `levels`, from the top down. `origin` is x, y and the angle."""
    folder.mkdir(parents=True, exist_ok=True)
    shape = (len(levels) - 1, len(delc), len(delr))
    number = np.arange(np.prod(shape)).reshape(shape)
    padded = np.pad(number, 1, constant_values=-1)
    ways = [(0, 0, 0), (-1, 0, 0), (0, -1, 0), (0, 0, -1), (0, 0, 1), (0, 1, 0), (1, 0, 0)]
    neighbours = np.stack(
        [np.roll(padded, np.negative(way), (0, 1, 2))[1:-1, 1:-1, 1:-1] for way in ways], axis=-1
    )
    linked = neighbours >= 0
    sizes = {"NCELLS": number.size, "NLAY": shape[0], "NROW": shape[1], "NCOL": shape[2], "NJA": linked.sum()}
    arrays = sizes | dict(zip(("XORIGIN", "YORIGIN", "ANGROT"), map(float, origin), strict=True))
    arrays |= {
        "DELR": 1.0 * delr,
        "DELC": 1.0 * delc,
        "TOP": np.full(shape[1:], 1.0 * levels[0]),
        "BOTM": np.repeat(np.array(levels[1:], float), number[0].size),
    }
    arrays |= {
        "IA": np.r_[1, 1 + linked.sum(axis=-1).cumsum()],
        "JA": neighbours[linked] + 1,
        "IDOMAIN": 1 + 0 * number,
        "ICELLTYPE": 0 * number,
    }
    _grid(folder / "site.dis.grb", {name: np.asarray(values) for name, values in arrays.items()})
    (folder / "site.dis").write_text(f"BEGIN options\n  LENGTH_UNITS {units[0]}\nEND options\n")
    rows = "".join(f"  {period.length} 1 1.0\n" for period in periods)
    (folder / "site.tdis").write_text(
        f"BEGIN options\n  TIME_UNITS {units[1]}\nEND options\nBEGIN perioddata\n{rows}END perioddata\n"
    )

    with (folder / "site.cbc").open("wb") as budget, (folder / "site.hds").open("wb") as heads:
        for count, (period, end) in enumerate(
            zip(periods, np.cumsum([each.length for each in periods]), strict=True), 1
        ):
            down, south, east = (
                np.broadcast_to(flows, shape) for flows in (period.down, period.south, period.east)
            )
            inflows = [
                0 * east,
                np.roll(down, 1, 0),
                np.roll(south, 1, 1),
                np.roll(east, 1, 2),
                -east,
                -south,
                -down,
            ]
            flows = np.stack(inflows, axis=-1) * linked
            head = struct.pack("<2i", 1, count)
            times = struct.pack("<3d", period.length, period.length, end)
            budget.write(
                head
                + b"    FLOW-JA-FACE"
                + struct.pack("<4i", linked.sum(), 1, -1, 1)
                + times
                + flows[linked].astype("<f8").tobytes()
            )
            rest = -flows.sum(axis=-1) - sum((period.terms or {}).values())
            for name, inflow in (
                (period.terms or {}) | {"CHD": np.where(abs(rest) > 1e-9 * abs(east).max(), rest, 0)}
            ).items():
                _term(budget, head, times, shape, name, inflow)
            for layer in range(shape[0]):
                heads.write(
                    head
                    + struct.pack("<2d", period.length, end)
                    + b"            HEAD"
                    + struct.pack("<3i", shape[2], shape[1], layer + 1)
                )
                heads.write(
                    np.tile(levels[0] + np.linspace(2, 1, shape[2]), shape[1]).astype("<f8").tobytes()
                )
