"""The filter's kernels that read samples: moments, the search for violators, the final fit.

A *moments* row describes a run of samples, with d = x − (x of its first sample): its width up to
the sample after it, then Σw, Σwd, Σwd², Σwr and Σwdr. Segment j runs from node j up to node j+1;
the last node, which is the last sample, has a row to itself. `r` is y without its line, scaled to
about 1. An empty `x` stands for 0..N−1 and an empty `w` for ones.
"""

import numpy as np

from solver.compiled import EPSILON, Floats, Indices, kernel

BLOCK = 64

Moments = tuple[float, float, float, float, float]
Line = tuple[float, float, float]  # x at a segment's first node, the trend there, its slope
Extremes = tuple[float, int, float, int]  # the highest z and its sample, the lowest and its sample


@kernel
def _x(x: Floats, i: int) -> float:
    return x[i] if len(x) else float(i)


@kernel
def _w(w: Floats, i: int) -> float:
    return w[i] if len(w) else 1.0


@kernel
def remove_line(x: Floats, w: Floats, y: Floats, r: Floats) -> tuple[float, float]:
    """Write y less its least-squares line to r. Return max |r| and max |y|."""
    n = len(y)
    origin, level = _x(x, n // 2), y[n // 2]
    s0 = s1 = s2 = t0 = t1 = size = 0.0
    for i in range(n):
        d, weight = _x(x, i) - origin, _w(w, i)
        s0 += weight
        s1 += weight * d
        s2 += weight * d * d
        t0 += weight * (y[i] - level)
        t1 += weight * d * (y[i] - level)
        size = max(size, abs(y[i]))
    spread = s2 - s1 * (s1 / s0)
    slope = (t1 - t0 * (s1 / s0)) / spread if spread > 0 else 0.0
    shift = (t0 - slope * s1) / s0
    largest = 0.0
    for i in range(n):
        r[i] = (y[i] - level) - (shift + slope * (_x(x, i) - origin))
        largest = max(largest, abs(r[i]))
    return largest, size


@kernel
def _add_samples(
    total: Moments, x: Floats, w: Floats, r: Floats, start: int, stop: int, origin: float
) -> Moments:
    s0, s1, s2, t0, t1 = total
    for i in range(start, stop):
        d, weight = _x(x, i) - origin, _w(w, i)
        s0 += weight
        s1 += weight * d
        s2 += weight * d * d
        t0 += weight * r[i]
        t1 += weight * d * r[i]
    return s0, s1, s2, t0, t1


@kernel
def scale_and_summarise(x: Floats, w: Floats, r: Floats, factor: float) -> Floats:
    """Scale r in place. Return a moments row for each block, followed by its least and most r."""
    blocks = np.empty(((len(r) - 1) // BLOCK, 8))
    for k in range(len(blocks)):
        start, stop = k * BLOCK, (k + 1) * BLOCK
        low, high = np.inf, -np.inf
        for i in range(start, stop):
            r[i] *= factor
            low, high = min(low, r[i]), max(high, r[i])
        origin = _x(x, start)
        total = _add_samples((0.0, 0.0, 0.0, 0.0, 0.0), x, w, r, start, stop, origin)
        blocks[k, 0] = _x(x, stop) - origin
        blocks[k, 1], blocks[k, 2], blocks[k, 3], blocks[k, 4], blocks[k, 5] = total
        blocks[k, 6], blocks[k, 7] = low, high
    r[len(blocks) * BLOCK :] *= factor
    return blocks


@kernel
def _moments_between(
    x: Floats, w: Floats, r: Floats, blocks: Floats, start: int, stop: int
) -> Moments:
    origin = _x(x, start)
    first, last = -(-start // BLOCK), min(stop // BLOCK, len(blocks))
    nothing = (0.0, 0.0, 0.0, 0.0, 0.0)
    if first >= last:
        return _add_samples(nothing, x, w, r, start, stop, origin)
    s0, s1, s2, t0, t1 = _add_samples(nothing, x, w, r, start, first * BLOCK, origin)
    for k in range(first, last):
        d = _x(x, k * BLOCK) - origin
        s0 += blocks[k, 1]
        s1 += blocks[k, 2] + d * blocks[k, 1]
        s2 += blocks[k, 3] + d * (2 * blocks[k, 2] + d * blocks[k, 1])
        t0 += blocks[k, 4]
        t1 += blocks[k, 5] + d * blocks[k, 4]
    return _add_samples((s0, s1, s2, t0, t1), x, w, r, last * BLOCK, stop, origin)


@kernel
def segment_moments(
    x: Floats, w: Floats, r: Floats, blocks: Floats, nodes: Indices, old_nodes: Indices, old: Floats
) -> Floats:
    """A moments row for each node. Rows of `old` are reused where the segment is unchanged."""
    moments = np.empty((len(nodes), 6))
    k = 0
    for j in range(len(nodes)):
        start = nodes[j]
        stop = nodes[j + 1] if j + 1 < len(nodes) else start + 1
        while k < len(old_nodes) and old_nodes[k] < start:
            k += 1
        if k + 1 < len(old_nodes) and old_nodes[k] == start and old_nodes[k + 1] == stop:
            for column in range(6):
                moments[j, column] = old[k, column]
            continue
        total = _moments_between(x, w, r, blocks, start, stop)
        moments[j, 0] = _x(x, stop) - _x(x, start) if stop < len(r) else 1.0
        moments[j, 1], moments[j, 2], moments[j, 3], moments[j, 4], moments[j, 5] = total
    return moments


@kernel
def _residual_sums(rows: Floats, k: int, level: float, slope: float) -> tuple[float, float]:
    """What the residuals from a line add, over one row, to the slope of z and to z itself."""
    total = rows[k, 4] - level * rows[k, 1] - slope * rows[k, 2]
    moment = rows[k, 5] - level * rows[k, 2] - slope * rows[k, 3]
    return total, rows[k, 0] * total - moment


@kernel
def _anchor(
    moments: Floats, signs: Floats, values: Floats, lam: float, j: int
) -> tuple[float, float]:
    """The trend's slope in segment j, and the slope with which z enters it.

    z is pinned to its wall at both nodes, so rounding never carries over to the next segment.
    """
    width = moments[j, 0]
    slope = (values[j + 1] - values[j]) / width
    _, rise = _residual_sums(moments, j, values[j], slope)
    return slope, (lam * (signs[j + 1] - signs[j]) - rise) / width


@kernel
def _rounding(moments: Floats, values: Floats, j: int) -> float:
    """How far rounding in the trend can move z within segment j."""
    return 4 * EPSILON * moments[j, 0] * moments[j, 1] * (abs(values[j]) + abs(values[j + 1]))


@kernel
def _scan(
    x: Floats,
    w: Floats,
    r: Floats,
    line: Line,
    start: int,
    stop: int,
    z: float,
    dz: float,
    extremes: Extremes,
) -> tuple[float, float, Extremes]:
    """Carry z and its slope from sample `start` to `stop`, noting extremes after `start`."""
    origin, level, slope = line
    high, at_high, low, at_low = extremes
    for i in range(start, stop):
        dz += _w(w, i) * (r[i] - level - slope * (_x(x, i) - origin))
        z += dz * (_x(x, i + 1) - _x(x, i))
        if z > high:
            high, at_high = z, i + 1
        if z < low:
            low, at_low = z, i + 1
    return z, dz, (high, at_high, low, at_low)


@kernel
def _scan_by_blocks(
    x: Floats,
    w: Floats,
    r: Floats,
    blocks: Floats,
    edges: Floats,
    line: Line,
    start: int,
    stop: int,
    z: float,
    dz: float,
    extremes: Extremes,
) -> Extremes:
    """As `_scan`, but open only the blocks in which z could beat the extremes at block edges."""
    origin, level, slope = line
    first, last = -(-start // BLOCK), stop // BLOCK
    z, dz, extremes = _scan(x, w, r, line, start, first * BLOCK, z, dz, extremes)
    high, at_high, low, at_low = extremes
    for k in range(first, last):
        left = level + slope * (_x(x, k * BLOCK) - origin)
        right = left + slope * blocks[k, 0]
        residual = max(blocks[k, 7] - min(left, right), max(left, right) - blocks[k, 6])
        # z leaves its chord by at most a quarter of the width times Σ w |residual|.
        edges[k, 0], edges[k, 1], edges[k, 2] = z, dz, blocks[k, 0] * blocks[k, 1] * residual / 4
        total, rise = _residual_sums(blocks, k, left, slope)
        z += dz * blocks[k, 0] + rise
        dz += total
        if z > high:
            high, at_high = z, (k + 1) * BLOCK
        if z < low:
            low, at_low = z, (k + 1) * BLOCK
    edges[last, 0] = z
    _, _, extremes = _scan(x, w, r, line, last * BLOCK, stop, z, dz, (high, at_high, low, at_low))
    for k in range(first, last):
        z, dz, slack, end = edges[k, 0], edges[k, 1], edges[k, 2], edges[k + 1, 0]
        if max(z, end) + slack > extremes[0] or min(z, end) - slack < extremes[2]:
            _, _, extremes = _scan(x, w, r, line, k * BLOCK, (k + 1) * BLOCK, z, dz, extremes)
    return extremes


@kernel
def add_violators(
    x: Floats,
    w: Floats,
    r: Floats,
    blocks: Floats,
    nodes: Indices,
    signs: Floats,
    values: Floats,
    moments: Floats,
    lam: float,
    leniency: float,
) -> tuple[Indices, Floats, Floats, Floats]:
    """Add each segment's worst sample above +λ and its worst below −λ as nodes.

    Return the nodes, their signs, the unchanged trend at them, and each one's excess |z| − λ.
    """
    room = min(3 * len(nodes), len(r))
    grown = np.empty(room, np.int64)
    new_signs, new_values, excess = np.empty(room), np.empty(room), np.zeros(room)
    edges = np.empty((len(blocks) + 1, 3))
    count = 0
    for j in range(len(nodes)):
        grown[count], new_signs[count], new_values[count] = nodes[j], signs[j], values[j]
        count += 1
        if j + 1 == len(nodes) or nodes[j + 1] == nodes[j] + 1:
            continue
        start, stop = nodes[j], nodes[j + 1] - 1
        slope, dz = _anchor(moments, signs, values, lam, j)
        line, z = (_x(x, start), values[j], slope), lam * signs[j]
        wall = lam + leniency * (_rounding(moments, values, j) + 256 * EPSILON * lam)
        found = (wall, -1, -wall, -1)
        if stop - start < 3 * BLOCK:
            _, _, found = _scan(x, w, r, line, start, stop, z, dz, found)
        else:
            found = _scan_by_blocks(x, w, r, blocks, edges, line, start, stop, z, dz, found)
        high, at_high, low, at_low = found
        for at in (min(at_high, at_low), max(at_high, at_low)):
            if at >= 0 and at != grown[count - 1]:
                grown[count], new_signs[count] = at, 1.0 if at == at_high else -1.0
                new_values[count] = values[j] + slope * (_x(x, at) - line[0])
                excess[count] = (high if at == at_high else -low) - lam
                count += 1
    return grown[:count], new_signs[:count], new_values[:count], excess[:count]


@kernel
def expand(
    x: Floats,
    w: Floats,
    y: Floats,
    r: Floats,
    dual: Floats,
    nodes: Indices,
    signs: Floats,
    values: Floats,
    moments: Floats,
    lam: float,
    scale: float,
) -> tuple[float, float]:
    """Overwrite r with the trend and fill `dual`, in y's units. Return Σ w (r − m)², the violation.

    Every sample is visited, so the violation does not rest on the block bounds.
    """
    squares = violation = arriving = 0.0
    for j in range(len(nodes) - 1):
        slope, dz = _anchor(moments, signs, values, lam, j)
        origin, level, z, peak = _x(x, nodes[j]), values[j], lam * signs[j], 0.0
        # The trend is stationary when z leaves each node with the slope it arrived with.
        breach = abs(dz - arriving) * min(moments[j, 0], moments[max(j - 1, 0), 0])
        for i in range(nodes[j], nodes[j + 1]):
            residual = r[i] - level - slope * (_x(x, i) - origin)
            r[i], dual[i] = y[i] - scale * residual, scale * z
            peak = max(peak, abs(z))
            squares += _w(w, i) * residual * residual
            dz += _w(w, i) * residual
            z += dz * (_x(x, i + 1) - _x(x, i))
        arriving = dz
        resolvable = 1e-6 * moments[j, 0] * (moments[j, 1] + moments[max(j - 1, 0), 1])
        violation = max(violation, max(breach, peak - lam) / max(lam, resolvable))
    residual = r[-1] - values[-1]
    r[-1], dual[-1] = y[-1] - scale * residual, 0.0
    return squares + moments[-1, 1] * residual * residual, violation
