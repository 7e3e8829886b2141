"""Coasts, rivers, borders and towns from packaged data, so that maps need no network."""

from cgmviz.geography.geonames import Towns, towns
from cgmviz.geography.gshhg import borders, on_land, rivers, shores, water
from cgmviz.geography.lines import Bounds, Lines

__all__ = [
    "CREDIT",
    "Bounds",
    "Lines",
    "Towns",
    "borders",
    "on_land",
    "rivers",
    "shores",
    "towns",
    "water",
]

CREDIT = "GSHHG, GeoNames"
