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


def covering_grid(rasters: list[Raster], cause: str) -> tuple[Raster, tuple[int, int]]:
    """The first raster's grid, extended to cover them all, and its shape."""
    crs, grid = rasters[0].crs or _ANY_CRS, _transform(rasters[0])
    corners = []
    for raster in rasters:
        bounds = array_bounds(*raster.values.shape[1:], _transform(raster))
        left, bottom, right, top = transform_bounds(raster.crs or _ANY_CRS, crs, *bounds)
        corners += [(x - grid.c, y - grid.f) for x, y in ((left, top), (right, bottom))]
    steps = np.array(corners) / (grid.a, grid.e)
    shared = np.minimum(steps[1::2], steps[1]) - np.maximum(steps[::2], steps[0])
    if not (meets := shared.min(axis=1) > 0.01).all():
        raise InputError(
            f"{cause} {rasters[int(np.argmin(meets))].name!r} does not overlap the first. Remove "
            "it, or if they are tiles of one map, merge those of each time with gdal_merge."
        )
    low, high = np.floor(steps.min(axis=0) + 1e-6), np.ceil(steps.max(axis=0) - 1e-6)
    cols, rows = high - low
    pixels = rows * cols * sum(len(raster.values) for raster in rasters)
    limits.check("raster pixels", pixels, limits.MAX_PIXELS, "Clip the rasters to one area.")
    origin = (float(grid.c + low[0] * grid.a), float(grid.f + low[1] * grid.e))
    return replace(rasters[0], origin=origin), (int(rows), int(cols))


def regrid(rasters: list[Raster], target: Raster, shape: tuple[int, int]) -> list[Raster]:
    """Where only the others reach, a raster has 0: an estimate there would add to its total."""
    moved = [_moved(raster, target, shape) for raster in rasters]
    beyond = np.array([np.isnan(raster.values).all(axis=0) for raster in moved])
    for raster, own in zip(moved, beyond & ~beyond.all(axis=0), strict=True):
        raster.values[:, own] = 0
    return moved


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
