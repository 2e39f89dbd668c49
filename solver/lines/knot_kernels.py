"""The filter's kernels that work on nodes alone: the two ends and the knots between them.

`moments` has a row for each node, as `sample_kernels` describes. The ends have sign 0.
"""

import numpy as np

from solver.compiled import Floats, Indices, kernel

State = tuple[Indices, Floats, Floats, Floats]  # nodes, signs, the trend at the nodes, moments


@kernel
def best_values(moments: Floats, signs: Floats, lam: float) -> Floats:
    """The best trend at the nodes if every knot bends by its sign: a tridiagonal solve."""
    count = len(signs)
    values, ratios = np.empty(count), np.empty(count)
    diagonal = right_side = 0.0
    for j in range(count - 1):
        per_width = 1 / moments[j, 0]
        first, second = moments[j, 2] * per_width, moments[j, 3] * per_width * per_width
        pull = (moments[j, 5] + lam * (signs[j + 1] - signs[j])) * per_width
        per_pivot = 1 / (diagonal + moments[j, 1] - 2 * first + second)
        ratios[j] = (first - second) * per_pivot
        values[j] = (right_side + moments[j, 4] - pull) * per_pivot
        diagonal = second - (first - second) * ratios[j]
        right_side = pull - (first - second) * values[j]
    values[-1] = (right_side + moments[-1, 4]) / (diagonal + moments[-1, 1])
    for j in range(count - 2, -1, -1):
        values[j] -= ratios[j] * values[j + 1]
    return values


@kernel
def slope_changes(moments: Floats, values: Floats) -> Floats:
    changes = np.zeros(len(values))
    before = (values[1] - values[0]) / moments[0, 0]
    for j in range(1, len(values) - 1):
        after = (values[j + 1] - values[j]) / moments[j, 0]
        changes[j], before = after - before, after
    return changes


@kernel
def _drop(
    nodes: Indices, signs: Floats, carried: Floats, moments: Floats, margins: Floats
) -> State:
    """Drop the knots whose margin is not positive, in place, merging their segments' moments."""
    last = 0
    for j in range(1, len(nodes)):
        if margins[j] > 0 or j == len(nodes) - 1:
            last += 1
            nodes[last], signs[last], carried[last] = nodes[j], signs[j], carried[j]
            for column in range(6):
                moments[last, column] = moments[j, column]
            continue
        d = moments[last, 0]
        moments[last, 0] += moments[j, 0]
        moments[last, 1] += moments[j, 1]
        moments[last, 2] += moments[j, 2] + d * moments[j, 1]
        moments[last, 3] += moments[j, 3] + d * (2 * moments[j, 2] + d * moments[j, 1])
        moments[last, 4] += moments[j, 4]
        moments[last, 5] += moments[j, 5] + d * moments[j, 4]
    return nodes[: last + 1], signs[: last + 1], carried[: last + 1], moments[: last + 1]


@kernel
def _bends(moments: Floats, values: Floats, signs: Floats) -> tuple[Floats, int]:
    """Each knot's slope change in the direction of its sign, and how many are not positive."""
    bends = slope_changes(moments, values)
    offenders = 0
    for j in range(1, len(bends) - 1):
        bends[j] *= signs[j]
        offenders += bends[j] <= 0
    return bends, offenders


@kernel
def drop_all_offenders(nodes: Indices, signs: Floats, moments: Floats, lam: float) -> State:
    """Refit and drop every knot that bends the wrong way, until none does. Works in place."""
    while True:
        values = best_values(moments, signs, lam)
        bends, offenders = _bends(moments, values, signs)
        if not offenders:
            return nodes, signs, values, moments
        nodes, signs, _, moments = _drop(nodes, signs, values, moments, bends)


@kernel
def step_back(
    nodes: Indices,
    signs: Floats,
    values: Floats,
    moments: Floats,
    excess: Floats,
    lam: float,
    radius: int,
) -> State:
    """Move towards the refit until the first bend vanishes, drop that knot, and repeat.

    "First" is among the knots within `radius`. If that takes in all, this is Lawson and Hanson's
    inner loop, which cannot raise the objective but drops one knot a solve. A knot's influence
    fades within a few neighbours, so a small radius does nearly the same in many places at once.
    """
    current, _ = _bends(moments, values, signs)
    for j in range(len(current)):
        current[j] = 0.0 if excess[j] > 0 else max(current[j], 0.0)
    given = len(nodes)
    while True:
        values = best_values(moments, signs, lam)
        bends, offenders = _bends(moments, values, signs)
        if not offenders:
            return nodes, signs, values, moments
        reach = np.full(len(nodes), 2.0)
        for j in range(1, len(nodes) - 1):
            if bends[j] <= 0:
                reach[j] = current[j] / (current[j] - bends[j]) if current[j] > 0 else 0.0
        steps = _least_within(reach, radius)
        for j in range(len(nodes)):
            current[j] += steps[j] * (bends[j] - current[j])
            reach[j] -= steps[j]
        if len(nodes) == given:  # The caller still needs its own.
            nodes, signs, moments = nodes.copy(), signs.copy(), moments.copy()
        nodes, signs, current, moments = _drop(nodes, signs, current, moments, reach)


@kernel
def _least_within(reach: Floats, radius: int) -> Floats:
    """The least reach around each node, and at most 1."""
    if radius >= len(reach):
        return np.full(len(reach), min(reach.min(), 1.0))
    least = np.ones(len(reach))
    for j in range(len(reach)):
        if reach[j] < 1:
            for k in range(max(j - radius, 0), min(j + radius + 1, len(reach))):
                least[k] = min(least[k], reach[j])
    return least


@kernel
def improvement(
    nodes: Indices, values: Floats, moments: Floats, excess: Floats, after: State
) -> float:
    """How far the objective falls from a trend on `nodes` to `after`, which uses some of them.

    Taken from the difference of the two trends: the objectives themselves would cancel.
    """
    kept, _, new_values, new_moments = after
    new_changes = slope_changes(new_moments, new_values)
    fall, k, d, moved = 0.0, 0, 0.0, new_values[0] - values[0]
    for j in range(len(nodes) - 1):
        d += moments[j, 0]
        if nodes[j + 1] == kept[k + 1]:
            k, d = k + 1, 0.0
            fall += excess[j + 1] * abs(new_changes[k])
            level = new_values[k]
        else:
            level = new_values[k] + (new_values[k + 1] - new_values[k]) * d / new_moments[k, 0]
        tilt = (level - values[j + 1] - moved) / moments[j, 0]
        fall -= moved * (moved * moments[j, 1] / 2 + tilt * moments[j, 2])
        fall -= tilt * tilt * moments[j, 3] / 2
        moved = level - values[j + 1]
    return fall - moved * moved * moments[-1, 1] / 2


@kernel
def visible_knots(x: Floats, values: Floats, resolution: float) -> Indices:
    """Which nodes are corners by more than the data's own rounding, given x and the trend there."""
    visible = np.empty(len(x), np.int64)
    count = last = 0
    for j in range(1, len(x) - 1):
        share = (x[j] - x[last]) / (x[j + 1] - x[last])
        if abs(values[j] - values[last] - share * (values[j + 1] - values[last])) > resolution:
            visible[count] = last = j
            count += 1
    return visible[:count]
