"""The cells that straight journeys pass through, each point belonging to its nearest centre."""

import numpy as np

from cgmviz.arrays import Floats, Ints

# A centre counts as nearer only by more than rounding: in squared cell widths, and as a share of
# the squared distance, which is huge in the empty land between two towns.
_TIE, _RELATIVE_TIE = 1e-7, 1e-13


def crossings(
    centres: Floats, origins: Ints, destinations: Ints, shifts: Floats | None = None
) -> tuple[Ints, Floats, Ints]:
    """Journey `index[k]` enters `cell[k]` the share `t[k]` of its way; sorted by index and t.

    A line crosses from one cell to another on their bisector, unless a third centre is nearer
    there, and then each half is searched in the same way. `shifts` move each line a little.

    >>> crossings(np.array([[0.0], [1], [4]]), np.array([0]), np.array([2]))
    (array([0, 0]), array([0.125, 0.625]), array([1, 2]))
    """
    from scipy.spatial import KDTree

    tree = KDTree(centres)
    index = np.flatnonzero(origins != destinations)
    before, after = origins[index], destinations[index]
    found = [(index[:0], np.empty(0), index[:0])]
    while len(index):
        start = centres[origins[index]]
        way, apart = centres[destinations[index]] - start, centres[after] - centres[before]
        if shifts is not None:
            start = start + shifts[index]
        ahead = np.sum(((centres[after] + centres[before]) / 2 - start) * apart, axis=1)
        pace = np.sum(way * apart, axis=1)
        # Two cells can share a centre, as a ring does with its enclave.
        t = np.divide(ahead, pace, out=np.full(len(index), 0.5), where=pace > 0)
        point = start + t[:, None] * way
        distance, third = tree.query(point)
        ends = (np.sum((point - centres[end]) ** 2, axis=1) for end in (before, after))
        direct = distance**2 > np.minimum(*ends) * (1 - _RELATIVE_TIE) - _TIE
        found.append((index[direct], t[direct], after[direct]))
        split = ~direct
        index = np.tile(index[split], 2)
        before, after = (
            np.append(before[split], third[split]),
            np.append(third[split], after[split]),
        )
    index, t, cell = (np.concatenate(column) for column in zip(*found, strict=True))
    # Where a line meets a corner, times tie; each cell it enters lies further along than the last.
    along = np.sum(centres[cell] * (centres[destinations] - centres[origins])[index], axis=1)
    order = np.lexsort((along, index))
    return index[order], t[order].clip(0, 1), cell[order]
