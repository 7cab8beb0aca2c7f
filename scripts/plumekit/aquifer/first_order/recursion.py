"""Equations (52) and (53) as a recursion, so that their cost is linear in the number of steps.

Each mode keeps two complex vectors. Over a step with velocity c, z = a − i k·c, E = exp(−zΔt) and f = (1 − E)/z:

    w ← E w + c f          u ← E (u + c exp(−2at) conj f)

Macrodispersion then follows from Re w, and effective dispersion from Re (w − u). Real and imaginary parts
are separate arrays over k₃, which lets the inner loops vectorise.
"""

import math

import numpy as np

from plumekit.base.arrays import Array
from plumekit.base.compiled import compiled_sums, inlined


@inlined
def _advance(
    real: Array,
    imaginary: Array,
    e_real: Array,
    e_imaginary: Array,
    f_real: Array,
    f_imaginary: Array,
    c: float,
) -> None:
    for i in range(len(real)):
        x, y = real[i], imaginary[i]
        real[i] = e_real[i] * x - e_imaginary[i] * y + c * f_real[i]
        imaginary[i] = e_real[i] * y + e_imaginary[i] * x + c * f_imaginary[i]


@inlined
def _accumulate(state: Array, factors: Array, sums: Array) -> None:
    w1, w2, u1, u2 = state[0, 0], state[1, 0], state[2, 0], state[3, 0]
    for column in range(len(factors)):
        first, second, macro, shared = factors[column, 0], factors[column, 1], 0.0, 0.0
        for i in range(len(w1)):
            macro += first[i] * w1[i] + second[i] * w2[i]
            shared += first[i] * u1[i] + second[i] * u2[i]
        sums[0, column] += macro
        sums[1, column] += macro - shared


@compiled_sums
def march(
    k1: float,
    k2: Array,
    decay: Array,
    vertical_decay: Array,
    vertical: Array,
    edges: Array,
    velocities: Array,
    factors: Array,
    outputs: Array,
    sums: Array,
) -> None:
    """Add the modes of one k₁ to `sums` after each of the steps `outputs`.

    a is `decay` by k₂ plus `vertical_decay` by k₃; `vertical` holds 1 − exp(−aΔt) and exp(−2at) of the latter.
    """
    count = len(vertical_decay)
    state = np.empty((4, 2, count))
    e_real = np.empty(count)
    e_imaginary = np.empty(count)
    f_real = np.empty(count)
    f_imaginary = np.empty(count)
    g_real, g_imaginary = np.empty(count), np.empty(count)
    for row in range(len(k2)):
        state[:] = 0.0
        done, age, a = 0, 1.0, decay[row]
        for step in range(outputs[-1] + 1):
            length, c1, c2 = edges[step + 1] - edges[step], velocities[step, 0], velocities[step, 1]
            b = k1 * c1 + k2[row] * c2
            b = math.copysign(max(abs(b), 1e-12 / length), b)  # z = 0 is the limit of small b
            loss = -math.expm1(-a * length)
            sine = math.sin(b * length / 2)
            cosine = math.cos(b * length / 2)
            lost_real, kept_imaginary = loss + (1 - loss) * 2 * sine**2, (1 - loss) * 2 * sine * cosine
            faded, aged = vertical[0, step], vertical[1, step]
            for i in range(count):
                x = lost_real + (1 - lost_real) * faded[i]
                y = kept_imaginary * (1 - faded[i])
                total = a + vertical_decay[i]
                inverse = 1 / (total * total + b * b)
                p, q = (x * total + y * b) * inverse, (x * b - y * total) * inverse
                e_real[i], e_imaginary[i], f_real[i], f_imaginary[i] = 1 - x, y, p, q
            for i in range(count):
                g_real[i] = age * aged[i] * (e_real[i] * f_real[i] + e_imaginary[i] * f_imaginary[i])
                g_imaginary[i] = age * aged[i] * (e_imaginary[i] * f_real[i] - e_real[i] * f_imaginary[i])
            for axis in range(2):
                c = velocities[step, axis]
                _advance(state[axis, 0], state[axis, 1], e_real, e_imaginary, f_real, f_imaginary, c)
                _advance(state[2 + axis, 0], state[2 + axis, 1], e_real, e_imaginary, g_real, g_imaginary, c)
            age = age * (1 - loss) ** 2 if age > 1e-100 else 0.0
            if step == outputs[done]:
                _accumulate(state, factors[row], sums[done])
                done += 1
