"""The kernels that follow z along the samples: the search for violators, and the final fit.

Pieces, rows and quadratics are those of `spline_kernels`, and `arcs` is its `arcs_and_anchors`.
z at sample t belongs midway between x[t] and x[t + 1]. It is carried along with its slope and with
T, the sum of the weighted residuals still to come, which is its second derivative.
"""

import numpy as np

from solver.compiled import EPSILON, Floats, Indices, fused_kernel

BLOCK = 128

Arc = tuple[float, float, float, float, float]  # first x, last x, coefficients per span²
Dual = tuple[float, float, float]  # z at a sample, its slope and T after that sample
Extremes = tuple[float, int, float, int]  # the highest z and its sample, the lowest and its sample


@fused_kernel
def _arc(rows: Floats, arcs: Floats, k: int) -> Arc:
    first, last = rows[k, 0], rows[k, 1]
    per_square = 1 / (last - first) ** 2
    return first, last, arcs[k, 0] * per_square, arcs[k, 1] * per_square, arcs[k, 2] * per_square


@fused_kernel
def _value(arc: Arc, x: float) -> float:
    first, last, early, bulge, late = arc
    p, q = x - first, last - x
    return q * (early * q + bulge * p) + late * p * p


@fused_kernel
def _blossom(arc: Arc, x0: float, x1: float) -> float:
    """Half the coefficient of qp of the arc's part from x0 to x1."""
    first, last, early, bulge, late = arc
    p0, p1, q0, q1 = x0 - first, x1 - first, last - x0, last - x1
    return q0 * (early * q1 + bulge / 2 * p1) + p0 * (late * p1 + bulge / 2 * q1)


@fused_kernel
def _mass(rows: Floats, k: int) -> float:
    return rows[k, 2] + 4 * (rows[k, 3] + rows[k, 5]) + 6 * rows[k, 4] + rows[k, 6]


@fused_kernel
def _lever(rows: Floats, k: int) -> float:
    """A bound on how far from the nearer of its two knots z gets within an inner piece."""
    return min(rows[k, 1] - rows[k - 1, 1], rows[k + 1, 0] - rows[k, 0])


@fused_kernel
def _advance(dual: Dual, x: Floats, i: int, pull: float) -> Dual:
    """From the sample before i to i, whose weighted residual is `pull`."""
    z, slope, tail = dual
    one = np.uint64(1)
    z += slope * ((x[i + one] - x[i - one]) / 2)
    return z, slope + (tail - pull) * (x[i + one] - x[i]), tail - pull


@fused_kernel
def _scan(
    x: Floats, w: Floats, r: Floats, arc: Arc, start: int, stop: int, dual: Dual, found: Extremes
) -> tuple[Dual, Extremes]:
    """Carry z over the samples from `start` up to `stop`, noting its extremes."""
    high, at_high, low, at_low = found
    for i in range(np.uint64(start), np.uint64(stop)):  # Unsigned: no test for a negative index.
        dual = _advance(dual, x, i, w[i] * (r[i] - _value(arc, x[i])))
        if dual[0] > high:
            high, at_high = dual[0], np.int64(i)  # type: ignore[assignment]
        if dual[0] < low:
            low, at_low = dual[0], np.int64(i)  # type: ignore[assignment]
    return dual, (high, at_high, low, at_low)


@fused_kernel
def block_bounds(x: Floats, r: Floats, blocks: Floats) -> Floats:
    """For each block, the gaps in x before and after it, and its least and most r."""
    bounds = np.empty((len(blocks), 4))
    for k in range(len(blocks)):
        start, stop = k * BLOCK, (k + 1) * BLOCK
        low, high = np.inf, -np.inf
        for i in range(start, stop):
            low, high = min(low, r[i]), max(high, r[i])
        bounds[k, 0], bounds[k, 1] = x[start] - x[max(start - 1, 0)], x[stop] - x[stop - 1]
        bounds[k, 2], bounds[k, 3] = low, high
    return bounds


@fused_kernel
def _leap(blocks: Floats, bounds: Floats, k: int, arc: Arc, dual: Dual) -> tuple[Dual, float]:
    """Carry z over block k by its row alone. Also return how far z can leave its chord there."""
    first, last = blocks[k, 0], blocks[k, 1]
    f0, f1, f2 = _value(arc, first), _blossom(arc, first, last), _value(arc, last)
    qq = blocks[k, 7] - (f0 * blocks[k, 2] + 2 * f1 * blocks[k, 3] + f2 * blocks[k, 4])
    qp = blocks[k, 8] - (f0 * blocks[k, 3] + 2 * f1 * blocks[k, 4] + f2 * blocks[k, 5])
    pp = blocks[k, 9] - (f0 * blocks[k, 4] + 2 * f1 * blocks[k, 5] + f2 * blocks[k, 6])
    span, before, after = last - first, bounds[k, 0], bounds[k, 1]
    width, total = span + (before + after) / 2, qq + 2 * qp + pp
    z, slope, tail = dual
    z += slope * width + span * ((span + after) * (tail - qq) - after * qp) / 2
    slope += (span + after) * tail - after * total - span * (qq + qp)
    residual = max(bounds[k, 3] - min(f0, f1, f2), max(f0, f1, f2) - bounds[k, 2])
    slack = width * span * (abs(tail) + _mass(blocks, k) * residual) / 4
    return (z, slope, tail - total), slack


@fused_kernel
def _scan_by_blocks(
    x: Floats,
    w: Floats,
    r: Floats,
    blocks: Floats,
    bounds: Floats,
    edges: Floats,
    arc: Arc,
    start: int,
    stop: int,
    dual: Dual,
    found: Extremes,
) -> Extremes:
    """As `_scan`, but open only the blocks in which z could beat the extremes at block edges."""
    first, last = -(-start // BLOCK), stop // BLOCK
    dual, (high, at_high, low, at_low) = _scan(x, w, r, arc, start, first * BLOCK, dual, found)
    for k in range(first, last):
        edges[k, 0], edges[k, 1], edges[k, 2] = dual
        dual, edges[k, 3] = _leap(blocks, bounds, k, arc, dual)
        if dual[0] > high:
            high, at_high = dual[0], (k + 1) * BLOCK - 1
        if dual[0] < low:
            low, at_low = dual[0], (k + 1) * BLOCK - 1
    edges[last, 0] = dual[0]
    _, found = _scan(x, w, r, arc, last * BLOCK, stop, dual, (high, at_high, low, at_low))
    for k in range(first, last):
        z, end, slack = edges[k, 0], edges[k + 1, 0], edges[k, 3]
        if max(z, end) + slack > found[0] or min(z, end) - slack < found[2]:
            dual = (z, edges[k, 1], edges[k, 2])
            _, found = _scan(x, w, r, arc, k * BLOCK, (k + 1) * BLOCK, dual, found)
    return found


@fused_kernel
def add_violators(
    x: Floats,
    w: Floats,
    r: Floats,
    blocks: Floats,
    bounds: Floats,
    ends: Indices,
    signs: Floats,
    rows: Floats,
    arcs: Floats,
    bends: Floats,
    lam: float,
    leniency: float,
) -> tuple[Indices, Floats, Floats, Floats]:
    """Add each piece's worst sample above +λ and its worst below −λ as knots that do not bend yet.

    Return the ends, their signs, their bends, and each one's excess |z| − λ.
    """
    room = min(3 * len(ends), len(r))
    grown = np.empty(room, np.int64)
    new_signs, new_bends, excess = np.empty(room), np.zeros(room), np.zeros(room)
    edges = np.empty((len(blocks) + 1, 4))
    count = 0
    for k in range(len(ends)):
        start, stop = ends[k - 1] + 1, ends[k]
        if start < stop:
            arc, dual = _arc(rows, arcs, k), (lam * signs[k - 1], arcs[k, 4], arcs[k, 3])
            rounding = _mass(rows, k) * (arc[1] - arc[0]) * _lever(rows, k) / 8
            wall = lam + leniency * EPSILON * (rounding + 256 * lam)
            found = (wall, -1, -wall, -1)
            if stop - start < 3 * BLOCK:
                _, found = _scan(x, w, r, arc, start, stop, dual, found)
            else:
                found = _scan_by_blocks(
                    x, w, r, blocks, bounds, edges, arc, start, stop, dual, found
                )
            high, at_high, low, at_low = found
            for at in (min(at_high, at_low), max(at_high, at_low)):
                if at >= 0 and at != grown[count - 1]:
                    grown[count], new_signs[count] = at, 1.0 if at == at_high else -1.0
                    excess[count] = (high if at == at_high else -low) - lam
                    count += 1
        grown[count], new_signs[count], new_bends[count] = ends[k], signs[k], bends[k]
        count += 1
    return grown[:count], new_signs[:count], new_bends[:count], excess[:count]


@fused_kernel
def subtract(x: Floats, r: Floats, ends: Indices, rows: Floats, arcs: Floats) -> float:
    """Take the trend from r, in place. Return max |r|."""
    largest, start = 0.0, 0
    for k in range(len(ends)):
        arc = _arc(rows, arcs, k)
        for i in range(start, ends[k] + 1):
            r[i] -= _value(arc, x[i]) if start < ends[k] else arcs[k, 0]
            largest = max(largest, abs(r[i]))
        start = ends[k] + 1
    return largest


@fused_kernel
def certify(
    x: Floats,
    w: Floats,
    residuals: Floats,
    z: Floats,
    ends: Indices,
    signs: Floats,
    rows: Floats,
    arcs: Floats,
    lam: float,
) -> tuple[float, float]:
    """Fill z from the residuals. Return their weighted sum of squares, and the violation.

    Every sample is visited, so the violation rests on neither the moments nor the block bounds.
    """
    squares = w[0] * residuals[0] ** 2 + w[-1] * residuals[-1] ** 2
    tail = -w[0] * residuals[0]
    dual, violation = (0.0, tail * (x[1] - x[0]), tail), 0.0
    for k in range(1, len(ends) - 1):
        # The trend is stationary when z leaves each knot just as it arrived.
        lever = _lever(rows, k)
        shared = min(lever, _lever(rows, k - 1)) if k > 1 else lever
        # A kink in z is two opposite residuals, which are the smaller the wider the gap they span.
        kink = abs(arcs[k, 4] - dual[1]) * min(shared / (rows[k, 0] - rows[k - 1, 1]), 1.0)
        breach = (kink + abs(arcs[k, 3] - dual[2]) * lever) * shared
        dual = (lam * signs[k - 1], arcs[k, 4], arcs[k, 3])
        for i in range(np.uint64(ends[k - 1] + 1), np.uint64(ends[k] + 1)):
            breach = max(breach, abs(dual[0]) - lam)
            dual = _advance(dual, x, i, w[i] * residuals[i])
            z[i] = dual[0]
            squares += w[i] * residuals[i] ** 2
        z[ends[k]] = lam * signs[k]
        missed = abs(dual[0] - z[ends[k]]) * lever / (rows[k + 1, 0] - rows[k - 1, 1])
        breach = max(breach, missed, abs(arcs[k + 1, 3] - dual[2]) * lever * lever)
        mass = _mass(rows, k - 1) + _mass(rows, k) + _mass(rows, k + 1)
        violation = max(violation, breach / max(lam, 1e-6 * mass * lever * lever))
    z[0] = z[-1] = 0.0
    return squares, violation
