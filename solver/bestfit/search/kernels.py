"""Kernels for the least-squares search over change points.

The series is cut into *cells* at `edges` (sample indices); a node may stand on any edge. A cell's
row holds its width and the moments Σa², Σab, Σb², Σay, Σby of its whitened samples, where a line
predicts level·a + slope·b. A corner is one node, and a jump is the two nodes around one cell.

A *message* (p, q, g) sums up all data on one side of a node: as a function of the trend c there,
their least residual sum of squares is Σy² + p c² − 2 q c − g. With a message from each side, the
fit for one trial position costs O(1). `gain` always means Σy² less the residual sum of squares.
"""

import numpy as np

from solver.bestfit.trend.points import END_SPACING, SPACING
from solver.compiled import Flags, Floats, Indices, kernel, lanes

Message = tuple[float, float, float]
Run = tuple[float, float, float, float, float, float]
Penalties = tuple[float, float, float]  # of a corner, of a jump, and the least gain worth a move
Choice = tuple[float, float, int, bool]  # gain with no point; best net gain with one, where, jump?

_TINY = 1e-200


@kernel
def whitened_cells(
    x: Floats, y: Floats, sqrt_weights: Floats, phi: float, edges: Indices
) -> tuple[Floats, Message, float]:
    """The cells, the first sample's message, and Σy², under weighted AR(1) noise."""
    cells = np.empty((len(edges) - 1, 6))
    fresh = np.sqrt(1 - phi * phi)
    first = fresh * sqrt_weights[0]
    total = (first * y[0]) * (first * y[0])
    for k in range(len(cells)):
        origin = x[edges[k]]
        aa = ab = bb = ay = by = 0.0
        for i in range(edges[k] + 1, edges[k + 1] + 1):
            now, before = sqrt_weights[i], phi * sqrt_weights[i - 1]
            if sqrt_weights[i] == 0 or sqrt_weights[i - 1] == 0:  # An outlier breaks the chain.
                now, before = fresh * sqrt_weights[i], 0.0
            a, b = now - before, now * (x[i] - origin) - before * (x[i - 1] - origin)
            value = now * y[i] - before * y[i - 1]
            aa, ab, bb = aa + a * a, ab + a * b, bb + b * b
            ay, by, total = ay + a * value, by + b * value, total + value * value
        cells[k, 0] = x[edges[k + 1]] - origin
        cells[k, 1], cells[k, 2], cells[k, 3], cells[k, 4], cells[k, 5] = aa, ab, bb, ay, by
    return cells, (first * first, first * first * y[0], 0.0), total


@kernel
def _cell(cells: Floats, k: int) -> Run:
    return cells[k, 0], cells[k, 1], cells[k, 2], cells[k, 3], cells[k, 4], cells[k, 5]


@kernel
def _join(left: Run, right: Run) -> Run:
    d = left[0]
    return (
        d + right[0],
        left[1] + right[1],
        left[2] + right[2] + d * right[1],
        left[3] + right[3] + d * (2 * right[2] + d * right[1]),
        left[4] + right[4],
        left[5] + right[5] + d * right[4],
    )


@kernel
def _run(cells: Floats, start: int, stop: int) -> Run:
    run = _cell(cells, start)
    for k in range(start + 1, stop):
        run = _join(run, _cell(cells, k))
    return run


@kernel
def _hat_form(run: Run) -> tuple[float, float, float, float, float]:
    """A straight run's normal equations in its two end values: left, cross, right; right sides."""
    per_width = 1 / run[0]
    first, second, pull = run[2] * per_width, run[3] * per_width * per_width, run[5] * per_width
    return run[1] - 2 * first + second, first - second, second, run[4] - pull, pull


@kernel
def _across(message: Message, run: Run, rightwards: bool) -> Message:
    """Carry a message over a straight run by eliminating the node it stood on."""
    near, cross, far, near_side, far_side = _hat_form(run)
    if not rightwards:
        near, far, near_side, far_side = far, near, far_side, near_side
    pivot, side = message[0] + near, message[1] + near_side
    per_pivot = 1 / pivot if pivot > 1e-12 * far + _TINY else 0.0
    return (
        far - cross * cross * per_pivot,
        far_side - cross * side * per_pivot,
        message[2] + side * side * per_pivot,
    )


@kernel
def _gain(left: Message, right: Message) -> float:
    pivot, side = left[0] + right[0], left[1] + right[1]
    return left[2] + right[2] + (side * side / pivot if pivot > 1e-12 else 0.0)


@kernel
def _row(messages: Floats, k: int) -> Message:
    return messages[k, 0], messages[k, 1], messages[k, 2]


@kernel
def _past(cells: Floats, message: Message, start: int, at: int, jump: bool) -> Message:
    """Carry a message from `start` to the last node of the point at `at`."""
    message = _across(message, _run(cells, start, at), True)
    return _across(message, _cell(cells, at), True) if jump else message


@kernel
def _from_the_right(cells: Floats, points: Indices, jumps: Flags) -> tuple[Indices, Floats]:
    """Each point's first node and then the last edge, with the message arriving there."""
    stops = np.empty(len(points) + 1, np.int64)
    messages = np.zeros((len(points) + 1, 3))
    stops[-1] = len(cells)
    for j in range(len(points) - 1, -1, -1):
        stops[j] = points[j]
        run = _run(cells, points[j] + jumps[j], stops[j + 1])
        message = _across(_row(messages, j + 1), run, False)
        if jumps[j]:
            message = _across(message, _cell(cells, points[j]), False)
        messages[j, 0], messages[j, 1], messages[j, 2] = message
    return stops, messages


@kernel
def _fan_out(cells: Floats, message: Message, start: int, stop: int, fan: Floats) -> None:
    """Fill `fan` with the message from the left for a next node at each edge up to `stop`."""
    run = (0.0, 0.0, 0.0, 0.0, 0.0, 0.0)
    for k in range(start, stop):
        run = _join(run, _cell(cells, k))
        fan[k + 1, 0], fan[k + 1, 1], fan[k + 1, 2] = _across(message, run, True)


@kernel
def _best_between(
    cells: Floats,
    edges: Indices,
    may_jump: Flags,
    fan: Floats,
    start: int,
    stop: int,
    right: Message,
    penalties: Penalties,
) -> Choice:
    """The best single point between two nodes, given the fan from the first."""
    lowest = edges[start] + (SPACING if start else END_SPACING)
    highest = edges[stop] - (SPACING if stop < len(cells) else END_SPACING)
    best, where, jump = -np.inf, -1, False
    run, beyond = (0.0, 0.0, 0.0, 0.0, 0.0, 0.0), right
    for k in range(stop - 1, start, -1):
        if edges[k] < lowest:
            break
        run = _join(_cell(cells, k), run)
        here = _across(right, run, False)
        if edges[k] <= highest:
            net = _gain(_row(fan, k), here) - penalties[0]
            if net > best:
                best, where, jump = net, k, False
        if edges[k + 1] <= highest and may_jump[k]:
            net = _gain(_row(fan, k), _across(beyond, _cell(cells, k), False)) - penalties[1]
            if net > best:
                best, where, jump = net, k, True
        beyond = here
    return _gain(_row(fan, stop), right), best, where, jump


@kernel
def sweep(
    cells: Floats,
    edges: Indices,
    may_jump: Flags,
    left: Message,
    points: Indices,
    jumps: Flags,
    penalties: Penalties,
    recount: bool,
) -> tuple[Indices, Flags, float]:
    """Move each point, left to right, to its best place. Return points, jumps and the gain.

    With `recount`, also add a point, drop one or merge two wherever that pays at these penalties.
    """
    stops, rights = _from_the_right(cells, points, jumps)
    kept, kept_jumps = np.empty(len(cells), np.int64), np.empty(len(cells), np.bool_)
    fan = np.empty((len(edges), 3))
    count = start = j = 0
    total = len(points)
    while True:
        _fan_out(cells, left, start, stops[min(j + 1 + recount, total)], fan)
        # The present net gain; every trial pays for the points that it leaves standing.
        standing = _gain(_row(fan, stops[j]), _row(rights, j))
        best, where, jump, replaced = standing, -1, False, 0
        if j < total:
            where, jump, replaced = points[j], jumps[j], 1
        refund = 0.0
        for span in range(min(2, total - j) + 1):
            if span:
                refund += penalties[1] if jumps[j + span - 1] else penalties[0]
            if span != 1 and not recount:
                continue
            without, net, at, kind = _best_between(
                cells,
                edges,
                may_jump,
                fan,
                start,
                stops[j + span],
                _row(rights, j + span),
                penalties,
            )
            if recount and span and without >= net:
                net, at = without, -1
            if net + refund > best + penalties[2]:
                best, where, jump, replaced = net + refund, at, kind, span
        if where < 0 and j == total:
            return kept[:count], kept_jumps[:count], standing
        if where >= 0:
            kept[count], kept_jumps[count] = where, jump
            left, start = _past(cells, left, start, where, jump), where + jump
            count += 1
        j += replaced


@kernel
def recount_by_one(
    cells: Floats,
    edges: Indices,
    may_jump: Flags,
    left: Message,
    points: Indices,
    jumps: Flags,
    penalties: Penalties,
    more: bool,
) -> Floats:
    """For each place, the best way to one point more or fewer there, whatever it costs.

    A row holds the net gain, how many points from the row's index on are replaced, the new point
    (or −1) and whether it jumps.
    """
    stops, rights = _from_the_right(cells, points, jumps)
    edits = np.full((len(stops), 4), -np.inf)
    fan = np.empty((len(edges), 3))
    start = 0
    for j in range(len(stops)):
        reach = j if more else min(j + 2, len(points))
        _fan_out(cells, left, start, stops[reach], fan)
        refund = 0.0
        for span in range(reach - j):
            refund += penalties[1] if jumps[j + span] else penalties[0]
            if span == 0:
                net = _gain(_row(fan, stops[j + 1]), _row(rights, j + 1)) + refund
                edits[j, 0], edits[j, 1], edits[j, 2], edits[j, 3] = net, 1.0, -1.0, 0.0
        if more or reach == j + 2:
            _, net, at, jump = _best_between(
                cells, edges, may_jump, fan, start, stops[reach], _row(rights, reach), penalties
            )
            if net + refund > edits[j, 0]:
                edits[j, 0], edits[j, 1], edits[j, 2], edits[j, 3] = (
                    net + refund,
                    reach - j,
                    at,
                    jump,
                )
        if j < len(points):
            left, start = _past(cells, left, start, points[j], jumps[j]), points[j] + jumps[j]
    return edits


@kernel
def best_corners(cells: Floats, left: Message, count: int) -> Indices:
    """The best of all sets of `count` corners, when every sample is an edge."""
    last, latest = len(cells), len(cells) - END_SPACING
    # `tails[start, :, stop]` arrives at `start` from the right, if `stop` is the last corner.
    runs, tails = np.empty((last, last + 1, 6)), np.empty((last, 3, last))
    for start in range(last - 1, -1, -1):
        run = (0.0, 0.0, 0.0, 0.0, 0.0, 0.0)
        for stop in range(start + 1, last + 1):
            run = _join(run, _cell(cells, stop - 1))
            for part in range(6):
                runs[start, stop, part] = run[part]
            if stop < last:
                tail = _across(_across((0.0, 0.0, 0.0), _cell(runs[stop], last), False), run, False)
                tails[start, 0, stop], tails[start, 1, stop], tails[start, 2, stop] = tail
    # Counts like an odometer; `at[0]` is the first sample, and `messages[k]` arrives at `at[k]`.
    at, messages, gains = np.zeros(count + 1, np.int64), np.empty((count, 3)), np.empty(last)
    messages[0, 0], messages[0, 1], messages[0, 2] = left
    best, most, k = at[1:].copy(), -np.inf, 1
    at[1] = END_SPACING - 1
    while k:
        at[k] += 1
        if at[k] > latest - SPACING * (count - k):
            k -= 1
        elif k < count:
            message = _across(_row(messages, k - 1), _cell(runs[at[k - 1]], at[k]), True)
            messages[k, 0], messages[k, 1], messages[k, 2] = message
            at[k + 1], k = at[k] + SPACING - 1, k + 1
        else:  # The last corner, at all its places.
            (p, q, g), right = _row(messages, k - 1), tails[at[k - 1]]
            for j in lanes(at[k], latest + 1):
                side, pivot = q + right[1, j], np.maximum(p + right[0, j], 1e-12)
                gains[j] = g + right[2, j] + side * side / pivot
            at[k] += gains[at[k] : latest + 1].argmax()
            if gains[at[k]] > most:
                best, most = at[1:].copy(), gains[at[k]]
            k -= 1
    return best


@kernel
def position_gains(cells: Floats, left: Message, jump: bool) -> Floats:
    """The gain with one point at each edge of these cells; none at the first."""
    fan, gains = np.empty((len(cells) + 1, 3)), np.full(len(cells), -np.inf)
    _fan_out(cells, left, 0, len(cells), fan)
    run, beyond = (0.0, 0.0, 0.0, 0.0, 0.0, 0.0), (0.0, 0.0, 0.0)
    for k in range(len(cells) - 1, 0, -1):
        run = _join(_cell(cells, k), run)
        here = _across((0.0, 0.0, 0.0), run, False)
        gains[k] = _gain(_row(fan, k), _across(beyond, _cell(cells, k), False) if jump else here)
        beyond = here
    return gains


@kernel
def end_covariances(cells: Floats, nodes: Indices, alone: Floats, tied: bool) -> Floats:
    """For each segment, at σ = 1: variance of its left end, covariance, variance of its right end.

    `alone` is the precision of each node's own sample. Segments are `tied` when the nodes were
    given. When they were estimated, each line is free to first order, as if it stood alone.
    """
    count = len(nodes) - 1
    _, rights = _from_the_right(cells, nodes[1:-1], np.zeros(count - 1, np.bool_))
    covariances = np.empty((count, 3))
    left = (alone[0], 0.0, 0.0)
    for j in range(count):
        run = _run(cells, nodes[j], nodes[j + 1])
        near, cross, far, _, _ = _hat_form(run)
        near += left[0] if tied else alone[j]
        far += rights[j, 0] if tied else 0.0
        # A piece whose samples are all left out is unknown, which must stay finite when squared.
        determinant = max(near * far - cross * cross, 1e-30)
        covariances[j, 0], covariances[j, 1] = far / determinant, -cross / determinant
        covariances[j, 2] = near / determinant
        left = _across(left, run, True)
    return covariances
