"""Moves counts from several grids to one."""

from dataclasses import replace

import numpy as np
from rasterio import Affine
from rasterio.transform import array_bounds
from rasterio.warp import Resampling, reproject, transform_bounds

from cgmviz.errors import InputError
from cgmviz.io.read import limits
from cgmviz.io.read.content import Raster

_ANY_CRS = "EPSG:3857"


def regrid(rasters: list[Raster]) -> list[Raster]:
    """Each raster on the first one's grid, which is extended to cover them all."""
    crs, grid = rasters[0].crs or _ANY_CRS, _transform(rasters[0])
    corners = []
    for raster in rasters:
        bounds = array_bounds(*raster.values.shape[1:], _transform(raster))
        left, bottom, right, top = transform_bounds(raster.crs or _ANY_CRS, crs, *bounds)
        corners += [(x - grid.c, y - grid.f) for x, y in ((left, top), (right, bottom))]
    steps = np.array(corners) / (grid.a, grid.e)
    low, high = np.floor(steps.min(axis=0) + 1e-6), np.ceil(steps.max(axis=0) - 1e-6)
    cols, rows = high - low
    pixels = rows * cols * sum(len(raster.values) for raster in rasters)
    limits.check("raster pixels", pixels, limits.MAX_PIXELS, "Clip the rasters to one area.")
    origin = (float(grid.c + low[0] * grid.a), float(grid.f + low[1] * grid.e))
    target = replace(rasters[0], origin=origin)
    return [_moved(raster, target, (int(rows), int(cols))) for raster in rasters]


def _transform(raster: Raster) -> Affine:
    left, top = raster.origin or (0.0, 0.0)
    return Affine(raster.step[0], 0, left, 0, -raster.step[1], top)


def _moved(raster: Raster, target: Raster, shape: tuple[int, int]) -> Raster:
    values = np.full((len(raster.values), *shape), np.nan)
    for source, band in zip(raster.values, values, strict=True):
        reproject(
            np.ascontiguousarray(source),
            band,
            src_transform=_transform(raster),
            src_crs=raster.crs or _ANY_CRS,
            src_nodata=np.nan,
            dst_transform=_transform(target),
            dst_crs=target.crs or _ANY_CRS,
            dst_nodata=np.nan,
            resampling=Resampling.sum,
        )
        before, after = np.nansum(source), np.nansum(band)
        if abs(after - before) > 0.01 * before:
            raise InputError(
                f"Moving {raster.name!r} to the first grid would change its total from "
                f"{before:,.6g} to {after:,.6g}. Check its CRS, or align the files in a GIS."
            )
        band *= before / after if after else 1
    return replace(target, name=raster.name, values=values)
