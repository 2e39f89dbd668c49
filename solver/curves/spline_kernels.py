"""The kernels that fit a discrete quadratic spline: moments, the banded solve, dropping knots.

Piece k runs from the sample after `ends[k − 1]` to `ends[k]`, and `signs[k]` is the sign of the
knot there. The first and the last sample are pieces of their own, joined to the rest with sign 0.

Across a run of samples p rises from 0 to 1 and q = 1 − p; a lone sample has p = 0. A *quadratic*
is its coefficients of q², qp and p². A run's *row* holds its first and last x, then Σw times q⁴,
q³p, q²p², qp³ and p⁴, then Σwr times q², qp and p². Rows merge and B-splines multiply with
positive terms only, so neither a gap in x nor a heavy weight makes the sums cancel.
"""

import numpy as np

from solver.compiled import Floats, Indices, fused_kernel

Quadratic = tuple[float, float, float]
Sums = tuple[float, float, float, float, float, float, float, float]  # a row without its two x
State = tuple[Indices, Floats, Floats, Floats, Floats]  # ends, signs, rows, basis, coefficients

_NOTHING = (0.0,) * 8
_OVERLAP = 5.0  # Neighbours that move opposite ways cancel: on even knots, 5.2 times the give.


@fused_kernel
def _dot(f: Quadratic, g: Quadratic) -> float:
    return f[0] * g[0] + f[1] * g[1] + f[2] * g[2]


@fused_kernel
def _weigh(s: Sums, f: Quadratic) -> Quadratic:
    """Σ w f times q², qp and p². Its dot product with g is Σ w f g."""
    return _dot(f, s[0:3]), _dot(f, s[1:4]), _dot(f, s[2:5])


@fused_kernel
def _sums(rows: Floats, k: int) -> Sums:
    a, b, c, d = rows[k, 2], rows[k, 3], rows[k, 4], rows[k, 5]
    return a, b, c, d, rows[k, 6], rows[k, 7], rows[k, 8], rows[k, 9]


@fused_kernel
def _mass(rows: Floats, k: int) -> float:
    return rows[k, 2] + 4 * (rows[k, 3] + rows[k, 5]) + 6 * rows[k, 4] + rows[k, 6]


@fused_kernel
def _store(rows: Floats, k: int, first: float, last: float, s: Sums) -> None:
    rows[k, 0], rows[k, 1], rows[k, 2], rows[k, 3], rows[k, 4] = first, last, s[0], s[1], s[2]
    rows[k, 5], rows[k, 6], rows[k, 7], rows[k, 8], rows[k, 9] = s[3], s[4], s[5], s[6], s[7]


@fused_kernel
def _powers(
    first: float, last: float, start: float, stop: float
) -> tuple[Quadratic, Quadratic, Quadratic]:
    """The q², qp and p² of the run from `first` to `last`, as quadratics on a part of it."""
    if last == first:
        return (1.0, 2.0, 1.0), (0.0, 0.0, 0.0), (0.0, 0.0, 0.0)
    per_span = 1 / (last - first)
    p0, p1 = (start - first) * per_span, (stop - first) * per_span
    q0, q1 = (last - start) * per_span, (last - stop) * per_span
    mixed = (q0 * p0, q0 * p1 + q1 * p0, q1 * p1)
    return (q0 * q0, 2 * q0 * q1, q1 * q1), mixed, (p0 * p0, 2 * p0 * p1, p1 * p1)


@fused_kernel
def _add_rows(total: Sums, first: float, last: float, rows: Floats, start: int, stop: int) -> Sums:
    """Add the rows of shorter runs to the sums of the run from `first` to `last`."""
    m0, m1, m2, m3, m4, r0, r1, r2 = total
    for k in range(start, stop):
        qq, qp, pp = _powers(first, last, rows[k, 0], rows[k, 1])
        s = _sums(rows, k)
        early, late = _weigh(s, qq), _weigh(s, pp)
        m0, m1, m2 = m0 + _dot(early, qq), m1 + _dot(early, qp), m2 + _dot(early, pp)
        m3, m4 = m3 + _dot(late, qp), m4 + _dot(late, pp)
        r0, r1, r2 = r0 + _dot(s[5:], qq), r1 + _dot(s[5:], qp), r2 + _dot(s[5:], pp)
    return m0, m1, m2, m3, m4, r0, r1, r2


@fused_kernel
def _add_samples(
    total: Sums, first: float, last: float, x: Floats, w: Floats, r: Floats, start: int, stop: int
) -> Sums:
    if first == last:
        return w[start], 0.0, 0.0, 0.0, 0.0, w[start] * r[start], 0.0, 0.0
    m0, m1, m2, m3, m4, r0, r1, r2 = total
    per_span = 1 / (last - first)
    for i in range(np.uint64(start), np.uint64(stop)):  # Unsigned: no test for a negative index.
        p, q = (x[i] - first) * per_span, (last - x[i]) * per_span
        qq, qp, pp = q * q, q * p, p * p
        early, late, pull = w[i] * qq, w[i] * pp, w[i] * r[i]
        m0, m1, m2 = m0 + early * qq, m1 + early * qp, m2 + early * pp
        m3, m4 = m3 + late * qp, m4 + late * pp
        r0, r1, r2 = r0 + pull * qq, r1 + pull * qp, r2 + pull * pp
    return m0, m1, m2, m3, m4, r0, r1, r2


@fused_kernel
def summarise(
    x: Floats,
    w: Floats,
    r: Floats,
    blocks: Floats,
    size: int,
    ends: Indices,
    old_ends: Indices,
    old: Floats,
) -> Floats:
    """A row for each run up to one of `ends`.

    `blocks` may hold the rows of every `size` samples. Rows of `old` are reused where they fit.
    """
    rows = np.empty((len(ends), 10))
    j = 0
    for k in range(len(ends)):
        start, stop = ends[k - 1] + 1 if k else 0, ends[k] + 1
        first, last = x[start], x[stop - 1]
        while j < len(old_ends) and old_ends[j] < ends[k]:
            j += 1
        low, high = -(-start // size), min(stop // size, len(blocks))
        if j < len(old_ends) and old[j, 0] == first and old[j, 1] == last:
            total = _sums(old, j)
        elif low < high:
            total = _add_samples(_NOTHING, first, last, x, w, r, start, low * size)
            total = _add_rows(total, first, last, blocks, low, high)
            total = _add_samples(total, first, last, x, w, r, high * size, stop)
        else:
            total = _add_samples(_NOTHING, first, last, x, w, r, start, stop)
        _store(rows, k, first, last, total)
    return rows


@fused_kernel
def basis_on(rows: Floats) -> Floats:
    """For each piece, 1/W, 1/A at its end, and what `_splines` reads. Needs only the rows' x."""
    count = len(rows)
    basis = np.zeros((count, 8))
    basis[0, 4] = basis[0, 5] = basis[-1, 4] = basis[-1, 5] = 1.0
    ahead, rising, skew = rows[1, 0] - rows[0, 1], 0.0, 0.0
    for k in range(1, count - 1):
        span = rows[k, 1] - rows[k, 0]
        before, after = rows[k, 0] - rows[k - 1, 1], rows[k + 1, 0] - rows[k, 1]
        half = 1 / (2 * span + before + after)
        early, late, whole = (span + before) * half, (span + after) * half, span + before + after
        per_area = 1 / (ahead + span * late)
        basis[k, 0], basis[k - 1, 1] = 2 * half, per_area
        basis[k, 2], basis[k, 3] = span * late * per_area, span * after * half * per_area
        basis[k, 4], basis[k - 1, 5] = ahead * per_area, whole * early * per_area
        basis[k - 1, 6], basis[k - 1, 7] = skew * per_area, rising * per_area
        ahead, rising, skew = whole * late, span * early, span * before * half
    basis[-2, 1], basis[-2, 5] = 1 / ahead, (rows[-1, 0] - rows[-2, 1]) / ahead
    basis[-2, 6], basis[-2, 7] = skew / ahead, rising / ahead
    return basis


@fused_kernel
def _splines(basis: Floats, k: int) -> tuple[Quadratic, Quadratic, Quadratic]:
    """B-splines k − 1, k and k + 1 on piece k, where the others are zero. They sum to 1."""
    middle = (basis[k, 4], 2 - basis[k, 3] - basis[k, 6], basis[k, 5])
    return (basis[k, 2], basis[k, 3], 0.0), middle, (0.0, basis[k, 6], basis[k, 7])


@fused_kernel
def _push(basis: Floats, signs: Floats, lam: float, k: int) -> float:
    """The penalty's derivative by the step from coefficient k to k + 1."""
    before = (signs[k] - signs[k - 1]) * basis[k, 0]
    return lam * ((signs[k + 1] - signs[k]) * basis[k + 1, 0] - before) * basis[k, 1]


@fused_kernel
def best_coefficients(rows: Floats, basis: Floats, signs: Floats, lam: float) -> Floats:
    """The best trend if every knot bends by its sign: a pentadiagonal solve, by LDLᵀ.

    Equation k − 1 is complete once piece k is added, and is eliminated at once. That leaves a
    2 by 2 system (d0, beside, d1 | b0, b1) in coefficients k and k + 1.
    """
    count = len(rows)
    a, factors = np.empty(count), np.empty((count, 2))
    push = _push(basis, signs, lam, 0)
    d0, beside, d1, b0, b1 = rows[0, 2], 0.0, 0.0, rows[0, 7] + push, -push
    for k in range(1, count):
        left, middle, right = _splines(basis, k)
        s = _sums(rows, k)
        by_left, by_middle = _weigh(s, left), _weigh(s, middle)
        near, far = beside + _dot(by_left, middle), _dot(by_left, right)
        per_pivot, side = 1 / (d0 + _dot(by_left, left)), b0 + _dot(s[5:], left)
        l1, l2 = near * per_pivot, far * per_pivot
        a[k - 1], factors[k - 1, 0], factors[k - 1, 1] = side * per_pivot, l1, l2
        push = _push(basis, signs, lam, k) if k + 1 < count else 0.0
        d0, b0 = d1 + _dot(by_middle, middle) - l1 * near, b1 + _dot(s[5:], middle) - l1 * side
        beside = _dot(by_middle, right) - l1 * far
        d1, b1 = _dot(_weigh(s, right), right) - l2 * far, _dot(s[5:], right) - l2 * side
        b0, b1 = b0 + push, b1 - push
    a[-1] = next_one = b0 / d0
    next_but_one = 0.0
    for k in range(count - 2, -1, -1):
        value = a[k] - factors[k, 1] * next_but_one - factors[k, 0] * next_one
        a[k], next_one, next_but_one = value, value, next_one
    return a


@fused_kernel
def _arc(basis: Floats, a: Floats, k: int) -> Quadratic:
    """The trend on piece k."""
    left, middle, right = _splines(basis, k)
    before, after = a[max(k - 1, 0)], a[min(k + 1, len(a) - 1)]
    bulge = before * left[1] + a[k] * middle[1] + after * right[1]
    return before * left[0] + a[k] * middle[0], bulge, a[k] * middle[2] + after * right[2]


@fused_kernel
def arcs_and_anchors(state: State, lam: float) -> Floats:
    """For each piece, the trend as a quadratic, then the T and the slope with which z enters it.

    Both follow from z being on its walls at the nearest knots, so rounding is never carried on.
    """
    _, signs, rows, basis, a = state
    arcs = np.zeros((len(rows), 5))
    carried = 0.0
    for k in range(len(rows)):
        arc, s = _arc(basis, a, k), _sums(rows, k)
        fitted = _weigh(s, arc)
        residual = (s[5] - fitted[0], s[6] - fitted[1], s[7] - fitted[2])
        left, _, right = _splines(basis, k)
        arcs[k, 0], arcs[k, 1], arcs[k, 2] = arc
        if k:
            falling = _dot(residual, left)
            tail = _push(basis, signs, lam, k - 1) - carried + falling
            chord = lam * (signs[k] - signs[k - 1]) * basis[k, 0]
            arcs[k, 3], arcs[k, 4] = tail, chord + (falling - tail * left[0]) / basis[k - 1, 1]
        carried = _dot(residual, right)
    return arcs


@fused_kernel
def _curvature(basis: Floats, a: Floats, k: int) -> float:
    return ((a[k + 1] - a[k]) * basis[k, 1] - (a[k] - a[k - 1]) * basis[k - 1, 1]) * basis[k, 0]


@fused_kernel
def bends_of(basis: Floats, a: Floats, signs: Floats) -> Floats:
    """Each knot's change of curvature, in the direction of its sign."""
    bends = np.zeros(len(a))
    before = _curvature(basis, a, 1)
    for k in range(1, len(a) - 2):
        after = _curvature(basis, a, k + 1)
        bends[k], before = signs[k] * (after - before), after
    return bends


@fused_kernel
def _drop(ends: Indices, signs: Floats, rows: Floats, carried: Floats, margins: Floats) -> int:
    """Drop the knots whose margin is not positive, in place. Return how many pieces are left."""
    count = start = 0
    for k in range(len(ends)):
        if margins[k] > 0:
            first, last = rows[start, 0], rows[k, 1]
            total = _sums(rows, k)
            if start < k:
                total = _add_rows(_NOTHING, first, last, rows, start, k + 1)
            _store(rows, count, first, last, total)
            ends[count], signs[count], carried[count] = ends[k], signs[k], carried[k]
            count, start = count + 1, k + 1
    return count


@fused_kernel
def _steps(reach: Floats, radius: int) -> Floats:
    """The least reach within `radius` of each knot, and at most 1."""
    steps, least = np.empty(len(reach)), 1.0
    if radius >= len(reach):
        for k in range(len(reach)):
            least = min(least, reach[k])
    steps[:] = least
    for k in range(len(reach) if radius < len(reach) else 0):
        if reach[k] < 1:
            for j in range(max(k - radius, 0), min(k + radius + 1, len(reach))):
                steps[j] = min(steps[j], reach[k])
    return steps


@fused_kernel
def _give(rows: Floats, basis: Floats, k: int) -> float:
    """About how much the bend at knot k changes as z there is moved by 1.

    Each of the four B-splines that bend there moves against a third of its three pieces' mass.
    """
    early, late = basis[k, 0], basis[k + 1, 0]
    first, last = early * basis[k - 1, 1], late * basis[k + 1, 1]
    middle = (early + late) * basis[k, 1]
    m0, m4 = _mass(rows, max(k - 2, 0)), _mass(rows, k + 2)
    m1, m2, m3 = _mass(rows, k - 1), _mass(rows, k), _mass(rows, k + 1)
    m5 = _mass(rows, min(k + 3, len(rows) - 1))
    before = first**2 / (m0 + m1 + m2) + (first + middle) ** 2 / (m1 + m2 + m3)
    after = (middle + last) ** 2 / (m2 + m3 + m4) + last**2 / (m3 + m4 + m5)
    return _OVERLAP * 3 * (before + after)


@fused_kernel
def step_back(
    ends: Indices, signs: Floats, rows: Floats, current: Floats, lam: float, radius: int, turns: int
) -> State:
    """Move the `current` bends towards the refit's until one vanishes, drop that knot, and repeat.

    As for lines, "one" is the first among the knots within `radius`. In the first `turns` rounds a
    knot that would still bend the other way with z on the other wall is turned round instead.
    Works in place.
    """
    while True:
        basis = basis_on(rows)
        a = best_coefficients(rows, basis, signs, lam)
        bends, reach, offenders = bends_of(basis, a, signs), np.empty(len(a)), 0
        reach[:] = 2.0
        for k in range(1, len(a) - 2):
            if bends[k] <= 0:
                reach[k] = current[k] / (current[k] - bends[k]) if current[k] > 0 else 0.0
                offenders += 1
        if not offenders:
            return ends, signs, rows, basis, a
        steps = _steps(reach, radius)
        for k in range(len(a)):
            current[k] += steps[k] * (bends[k] - current[k])
            reach[k] -= steps[k]
            if turns > 0 and reach[k] <= 0 and -bends[k] > 2 * lam * _give(rows, basis, k):
                signs[k], current[k], reach[k] = -signs[k], 0.0, 1.0
        turns -= 1
        count = _drop(ends, signs, rows, current, reach)
        ends, signs, rows, current = ends[:count], signs[:count], rows[:count], current[:count]


@fused_kernel
def _arc_on(rows: Floats, k: int, arc: Quadratic, start: float, stop: float) -> Quadratic:
    qq, qp, pp = _powers(rows[k, 0], rows[k, 1], start, stop)
    bulge = _dot(arc, (qq[1], qp[1], pp[1]))
    return _dot(arc, (qq[0], qp[0], pp[0])), bulge, _dot(arc, (qq[2], qp[2], pp[2]))


@fused_kernel
def improvement(
    before: State,
    after: State,
    ends: Indices,
    signs: Floats,
    rows: Floats,
    excess: Floats,
    lam: float,
) -> float:
    """How far the objective falls between two trends, each of which uses some of `ends`.

    Taken from the difference of the two trends: the objectives themselves would cancel. `excess`
    is how far z was beyond the wall of `signs`, so a knot turned round had 2λ more to go.
    """
    old_ends, _, old_rows, old_basis, old_a = before
    new_ends, new_signs, new_rows, new_basis, new_a = after
    bends = bends_of(new_basis, new_a, new_signs)
    fall, i, j = 0.0, 0, 0
    for k in range(len(ends)):
        old = _arc_on(old_rows, i, _arc(old_basis, old_a, i), rows[k, 0], rows[k, 1])
        new = _arc_on(new_rows, j, _arc(new_basis, new_a, j), rows[k, 0], rows[k, 1])
        moved = (new[0] - old[0], new[1] - old[1], new[2] - old[2])
        fall -= _dot(_weigh(_sums(rows, k), moved), moved) / 2
        if new_ends[j] == ends[k]:
            fall += (excess[k] if signs[k] == new_signs[j] else -excess[k] - 2 * lam) * bends[j]
            j += 1
        i += old_ends[i] == ends[k]
    return fall


@fused_kernel
def visible_knots(
    basis: Floats, a: Floats, signs: Floats, resolution: float
) -> tuple[Indices, Floats]:
    """Which pieces end in a change of curvature beyond the data's own rounding, and its size.

    Changes too small to see add up until they show, or a finely sampled curve would have no knot.
    """
    visible, sizes = np.empty(len(a), np.int64), np.empty(len(a))
    count, known, doubt = 0, 0.0, np.inf
    for k in range(1, len(a) - 1):
        curvature = _curvature(basis, a, k)
        blur = resolution * (basis[k - 1, 1] + basis[k, 1]) * basis[k, 0]
        shows = signs[k - 1] * (curvature - known) > doubt + blur
        if shows:
            visible[count], sizes[count] = k - 1, curvature - known
            count += 1
        if shows or blur < doubt:
            known, doubt = curvature, blur
    return visible[:count], sizes[:count]
