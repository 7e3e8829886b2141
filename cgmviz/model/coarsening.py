"""Merging cells into square blocks."""

from dataclasses import dataclass

import numpy as np

from cgmviz.arrays import Floats, Ints, as_number
from cgmviz.errors import InputError
from cgmviz.model import earth
from cgmviz.model.lattice import Lattice
from cgmviz.model.space import Space


@dataclass(frozen=True, eq=False)
class Blocks:
    """The coarse space, the block that each fine cell went to, and a note on how."""

    space: Space
    block_of: Ints
    note: str


def merge_cells(space: Space, size: float) -> Blocks:
    """Group cells into blocks `size` metres wide (plain units, with no CRS)."""
    size = as_number(size, "The block size")
    unit = "m" if space.crs else "units"
    if size < 0.9 * space.cell_width:
        raise InputError(
            f"Blocks must be at least as wide as the cells ({space.cell_width:,.6g} {unit}), "
            f"but got {size:,.6g}. Choose a larger size."
        )
    crs, centres, lattice = space.crs, space.centres, space.lattice
    start = np.zeros(2)
    if crs is None or earth.is_flat(crs):
        step = np.full(2, size / earth.metres_per_unit(crs))
    elif lattice is not None:
        # Metric squares would catch uneven numbers of these cells and draw false stripes.
        step = np.array(lattice.step) * max(1, round(size / space.cell_width))
        start = np.array(lattice.origin)
    else:
        metric = earth.local_crs(centres, crs)
        crs, centres, step = metric, earth.transform(centres, crs, metric), np.full(2, size)
    coarse, block_of = _blocks(centres, start, step)
    merged = Space.from_lattice(coarse, crs).on(space.terrain, space.crs)
    note = (
        f"Merged {space.size:,} cells into {merged.size:,} blocks "
        f"{merged.cell_width:,.0f} {unit} wide"
    )
    ratio = step / lattice.step if lattice is not None else None
    if ratio is None or not np.allclose(ratio, np.rint(ratio), rtol=1e-3):
        note += "; cells do not tile the blocks, so each went whole to the block with its centre"
    return Blocks(merged, block_of, note + ".")


def _blocks(centres: Floats, start: Floats, step: Floats) -> tuple[Lattice, Ints]:
    across, up = np.floor((centres - start) / step + 1e-9).astype(np.intp).T
    cols, rows = across - across.min(), up.max() - up
    shape = (int(rows.max()) + 1, int(cols.max()) + 1)
    slots, block_of = np.unique(rows * shape[1] + cols, return_inverse=True)
    left, top = start + step * [across.min(), up.max() + 1]
    width, height = step.tolist()
    origin = (float(left), float(top))
    return Lattice(slots // shape[1], slots % shape[1], shape, origin, (width, height)), block_of
