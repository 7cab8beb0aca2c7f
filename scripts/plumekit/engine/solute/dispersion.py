"""A jump whose size follows the flow, and that keeps a well-mixed solute exactly so, at any step and any contrast.

Each cell has a dispersion tensor D = BBᵀ/2, from the velocity at its centre (Burnett & Frind 1987), and a storage m.
A particle draws a standard normal ξ and flies along Bξ √Δt. At a face with the normal n, let b = mBᵀn on either side.
It passes with the probability min(1, |b′|/|b|), and ξ turns as b does; or else ξ is mirrored in b. As much then
crosses each way at every speed, so the drift ∇·D is not needed. Across one interface this is the exact skew Brownian
motion.
"""

from typing import Any, NamedTuple

import numpy as np

from plumekit.base.arrays import Array
from plumekit.base.compiled import compiled, inlined
from plumekit.engine.lanes.functions import clipped, smaller
from plumekit.engine.lanes.memory import load, store
from plumekit.engine.lanes.vectors import WIDTH, Lanes, bits_of, sqrt, where
from plumekit.engine.solute.exchange import KEPT, ROWS, uniform
from plumekit.engine.tracking.batch import (
    CHUNK,
    INSIDE,
    STRIDE,
    TIME,
    Batch,
    fetch_ahead,
    find_cells,
    look_up,
    sort_out,
)
from plumekit.engine.tracking.tracker import draw_words, normals, shift

# A jump's rows: the share of it that is left, ξ, a uniform number, b of the last cell,
# and the face just crossed (±1, ±2, ±3).
_LEFT, _XI, _CHANCE, _B, _FACE = KEPT, KEPT + 1, KEPT + 4, KEPT + 5, KEPT + 8
# A chunk's rows of work: those of the table, B's lower triangle, and 1 unless it was turned back.
_STORAGE, _MOBILITY, _FACTOR, _PASSED = 6, 7, 8, 14
_MAX_FACES = 20_000
_TINY = 1e-30


class Mixing(NamedTuple):
    """A row of `table` has the velocity over R (m/d); three further numbers; m; and 1/R.

    Where `even` gives the cells' inverse sizes, the three are the velocity under the second gradient direction. Where
    it is zero, they are the cell's own inverse sizes (1/m).
    """

    table: Array
    dispersivities: Array
    diffusivities: Array
    even: Array


@inlined
def _root(x: Lanes) -> Lanes:
    return sqrt(where(x > _TINY, x, _TINY))


@inlined
def _rows(work: Array, first: int, own: int) -> tuple[Lanes, Lanes, Lanes]:
    at = first * CHUNK + own
    return load(work, at), load(work, at + CHUNK), load(work, at + 2 * CHUNK)


@inlined
def _put(work: Array, first: int, own: int, rows: Any) -> None:
    for row in range(len(rows)):
        store(work, (first + row) * CHUNK + own, rows[row])


@inlined
def _tensor(work: Array, own: int, gradient: Any, constants: Any) -> None:
    """The lower triangle of 2DΔt (m²). The dispersivities and diffusivities in `constants` are times 2Δt."""
    along, across, upright, dx, dy, dz = constants[:6]
    first, second, mobility = _rows(work, 0, own), _rows(work, 3, own), load(work, _MOBILITY * CHUNK + own)
    u = gradient[0] * first[0] + gradient[1] * second[0]
    v = gradient[0] * first[1] + gradient[1] * second[1]
    w = gradient[0] * first[2] + gradient[1] * second[2]
    slowness = 1 / _root(u * u + v * v + w * w)
    uu, vv, ww = u * u * slowness, v * v * slowness, w * w * slowness
    xx = along * uu + across * vv + upright * ww + dx * mobility
    yy = across * uu + along * vv + upright * ww + dy * mobility
    zz = upright * (uu + vv) + along * ww + dz * mobility
    yx = (along - across) * (u * v * slowness)
    zx = (along - upright) * (u * w * slowness)
    zy = (along - upright) * (v * w * slowness)
    _put(work, _FACTOR, own, (xx, yx, yy, zx, zy, zz))


@inlined
def _factorise(work: Array, own: int, constants: Any) -> None:
    """Cholesky's method turns that triangle into the one of B √Δt, in cells."""
    even_x, even_y, even_z, uneven = constants[6:]
    (xx, yx, whole), (zx, zy, zz) = _rows(work, _FACTOR, own), _rows(work, _FACTOR + 3, own)
    xx = _root(xx)
    inverse = 1 / xx
    yx, zx = yx * inverse, zx * inverse
    yy = _root(whole - yx * yx)
    # In a flat tensor, yy is only rounding.
    zy = where(yy * yy > 1e-6 * whole + _TINY, (zy - yx * zx) / yy, 0)
    zz = _root(zz - zx * zx - zy * zy)
    sizes = _rows(work, 3, own)
    x, y, z = even_x + uneven * sizes[0], even_y + uneven * sizes[1], even_z + uneven * sizes[2]
    _put(work, _FACTOR, own, (xx * x, yx * y, yy * y, zx * z, zy * z, zz * z))


@inlined
def _cell(work: Array, own: int) -> tuple[Any, Lanes]:
    return _rows(work, _FACTOR, own) + _rows(work, _FACTOR + 3, own), load(work, _STORAGE * CHUNK + own)


@inlined
def _normal_to(face: Lanes, factor: Any, storage: Lanes) -> tuple[Lanes, Lanes, Lanes]:
    """b, for the axis that `face` names."""
    first, second = face * face < 2, face * face < 5
    return (
        storage * where(first, factor[0], where(second, factor[1], factor[3])),
        storage * where(first, 0, where(second, factor[2], factor[4])),
        storage * where(second, 0, factor[5]),
    )


@inlined
def _dot(a: Any, b: Any) -> Lanes:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


@inlined
def _three(source: Array, row: int, at: int) -> tuple[Lanes, Lanes, Lanes]:
    return (
        load(source, row * STRIDE + at),
        load(source, (row + 1) * STRIDE + at),
        load(source, (row + 2) * STRIDE + at),
    )


@inlined
def _cross(source: Array, at: int, factor: Any, storage: Lanes) -> Lanes:
    """Decides for those that have just entered a cell. Returns which were turned back."""
    face = load(source, _FACE * STRIDE + at)
    chance = load(source, _CHANCE * STRIDE + at)
    xi = _three(source, _XI, at)
    old = _three(source, _B, at)
    new = _normal_to(face, factor, storage)
    size = _root(_dot(new, new))
    shrink, grow = 1 / _root(_dot(old, old)), 1 / size
    odds = where(storage > 0, smaller(size * shrink, 1), 0)
    old = (old[0] * shrink, old[1] * shrink, old[2] * shrink)
    new = (new[0] * grow, new[1] * grow, new[2] * grow)
    entered, speed, overlap = face * face > 0, _dot(old, xi), 1 + _dot(old, new)
    back = entered & (odds <= chance)
    turn = (speed + _dot(new, xi)) / overlap
    for axis in range(3):
        mirrored = xi[axis] - 2 * speed * old[axis]
        passed = where(
            overlap > 1e-4, xi[axis] - turn * (old[axis] + new[axis]) + 2 * speed * new[axis], mirrored
        )
        store(source, (_XI + axis) * STRIDE + at, where(back, mirrored, where(entered, passed, xi[axis])))
        undone = back & (face * face == (axis + 1) ** 2)
        cell = load(source, axis * STRIDE + at)
        inside = load(source, (INSIDE + axis) * STRIDE + at)
        store(source, axis * STRIDE + at, where(undone, cell - where(face > 0, 1, -1), cell))
        store(source, (INSIDE + axis) * STRIDE + at, where(undone, 1 - inside, inside))
    # Given the outcome, what is left of the uniform number is uniform again.
    fresh = where(back, chance - odds, chance) / where(back, 1 - odds, odds)
    store(source, _CHANCE * STRIDE + at, where(entered, clipped(fresh, 0, 0.9999999), chance))
    return back


@inlined
def _fly(source: Array, at: int, factor: Any, storage: Lanes, left: Lanes, longest: Lanes) -> None:
    """To the next face, or to the jump's end."""
    xi, inside = _three(source, _XI, at), _three(source, INSIDE, at)
    speeds = (
        factor[0] * xi[0],
        factor[1] * xi[0] + factor[2] * xi[1],
        factor[3] * xi[0] + factor[4] * xi[1] + factor[5] * xi[2],
    )
    time, face = longest, 0 * longest
    for axis in range(3):
        speed = speeds[axis]
        until = (where(speed > 0, 1, 0) - inside[axis]) / speed
        sooner = (until < time) & (speed * speed > 1e-20)
        time = where(sooner, until, time)
        face = where(sooner, where(speed > 0, axis + 1, -axis - 1), face)
    normal = _normal_to(face, factor, storage)
    for axis in range(3):
        leaves, cell = face * face == (axis + 1) ** 2, load(source, axis * STRIDE + at)
        store(source, axis * STRIDE + at, where(leaves, cell + where(face > 0, 1, -1), cell))
        store(
            source,
            (INSIDE + axis) * STRIDE + at,
            where(leaves, where(face > 0, 0, 1), clipped(inside[axis] + speeds[axis] * time, 0, 1)),
        )
        store(source, (_B + axis) * STRIDE + at, normal[axis])
    store(source, _FACE * STRIDE + at, face)
    store(source, _LEFT * STRIDE + at, left - time)


@compiled
def _one_pass(
    batch: Batch,
    table: Array,
    gradient: Any,
    constants: Any,
    source: Array,
    size: int,
    done: int,
    passes: int,
) -> tuple[int, int]:
    _, particles, _, cells, work = batch
    find_cells(table, source, size, cells)
    fetch_ahead(table, cells, 0, min(size, CHUNK))
    waiting = 0
    for start in range(0, size, CHUNK):
        stop = min(start + CHUNK, size)
        for at in range(start, stop, WIDTH):  # short loops, for the reasons in `find_exits`
            _put(work, 0, at - start, look_up(table, (1, 0), cells, at))
        for at in range(start, stop, WIDTH):
            fetch_ahead(table, cells, at + CHUNK, 4)
            _tensor(work, at - start, gradient, constants)
        for at in range(start, stop, WIDTH):
            fetch_ahead(table, cells, at + CHUNK + 4, 6)
            _factorise(work, at - start, constants)
        for at in range(start, stop if passes else start, WIDTH):
            own = at - start
            factor, storage = _cell(work, own)
            store(work, _PASSED * CHUNK + own, where(_cross(source, at, factor, storage), 0, 1))
        for at in range(start, stop, WIDTH):
            fetch_ahead(table, cells, at + CHUNK + 10, 6)
            own = at - start
            left = load(source, _LEFT * STRIDE + at) * (1.0 if passes < _MAX_FACES else 0.0)
            factor, storage = _cell(work, own)
            _fly(
                source,
                at,
                factor,
                storage,
                left,
                left * load(work, _PASSED * CHUNK + own) if passes else left,
            )
        done, waiting = sort_out(
            source, start, stop, 0.0, particles, done, waiting, (_LEFT, KEPT, ROWS, ROWS)
        )
    return done, waiting


@compiled
def disperse(
    batch: Batch, mixing: Mixing, gradient: Any, duration: float, key: Any, stream: Any, step: int
) -> None:
    """Only those that are mobile now jump, so on average each jumps for its mobile time."""
    source, words, size, done = batch.particles, batch.queue, batch.size, np.int64(0)
    draw_words(batch, key, stream, step)
    for at in range(0, size, WIDTH):
        xi, spare = normals(words, at), bits_of(load(words, at)) & 0
        for row in range(4):  # the low bits, which the normal numbers round away
            spare = spare | ((bits_of(load(words, row * STRIDE + at)) & 126) << 7 + 6 * row)
        for axis in range(3):
            store(source, (_XI + axis) * STRIDE + at, xi[axis])
        store(source, _CHANCE * STRIDE + at, uniform(spare))
        store(source, _LEFT * STRIDE + at, where(load(source, TIME * STRIDE + at) < 0, 0, 1))
    a, d, even = 2 * duration * mixing.dispersivities, 2 * duration * mixing.diffusivities, mixing.even
    constants = a[0], a[1], a[2], d[0], d[1], d[2], even[0], even[1], even[2], 1.0 * (even[0] == 0)
    for passes in range(_MAX_FACES + 1):
        done, size = _one_pass(batch, mixing.table, gradient, constants, source, size, done, passes)
        if size == 0:
            break
        source = batch.queue


@compiled
def diffuse(batch: Batch, mixing: Mixing, duration: float, key: Any, stream: Any, step: int) -> None:
    """The same where all cells are alike, and no face need be met."""
    spreads = np.sqrt(2 * duration * mixing.diffusivities) * mixing.even
    draw_words(batch, key, stream, step)
    for at in range(0, batch.size, WIDTH):
        xi = normals(batch.queue, at)
        mobile = where(load(batch.particles, TIME * STRIDE + at) < 0, 0, 1)
        for axis in range(3):
            shift(batch.particles, axis, at, spreads[axis], xi[axis] * mobile)
