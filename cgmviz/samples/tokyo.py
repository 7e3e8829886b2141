"""A sketch of Tokyo and Kanagawa: the bay, and where people live and work.

Places are approximate, and their weights are guesses that make a plausible city.
"""

from typing import NamedTuple

import numpy as np

from cgmviz.arrays import Floats
from cgmviz.model import earth

CRS = "EPSG:32654"
LEFT, TOP = 366_000.0, 3_952_000.0
SIDE_KM = 28


class Centre(NamedTuple):
    """A district `radius` km wide, and its relative pull on workers, visitors and residents."""

    lon: float
    lat: float
    radius: float
    jobs: float
    leisure: float
    homes: float


CENTRES = {
    "Marunouchi": Centre(139.765, 35.680, 1.5, 22, 8, 0),
    "Toranomon": Centre(139.742, 35.665, 1.3, 12, 5, 1),
    "Shinjuku": Centre(139.699, 35.690, 1.1, 11, 12, 2),
    "Shibuya": Centre(139.702, 35.659, 1.0, 7, 10, 1),
    "Shinagawa": Centre(139.735, 35.626, 1.2, 7, 3, 2),
    "Toyosu": Centre(139.797, 35.652, 1.1, 2.5, 2, 2),
    "Haneda": Centre(139.783, 35.550, 0.9, 1.3, 1, 0),
    "Kamata": Centre(139.716, 35.565, 1.5, 2, 2, 4),
    "Kawasaki": Centre(139.698, 35.531, 1.1, 4, 4, 4),
    "Keihin waterfront": Centre(139.735, 35.507, 1.5, 1.5, 0, 0),
    "Tsurumi": Centre(139.672, 35.509, 1.3, 0.8, 1, 3),
    "Yokohama": Centre(139.624, 35.464, 1.1, 7, 8, 3),
    "Shin-Yokohama": Centre(139.617, 35.508, 1.0, 2, 1.5, 2),
    "Musashi-Kosugi": Centre(139.659, 35.576, 1.3, 1.5, 2, 4),
    "Mizonokuchi": Centre(139.612, 35.601, 1.4, 1, 2, 3),
    "Tama-Plaza": Centre(139.558, 35.572, 1.7, 0.4, 1.2, 3),
    "Noborito": Centre(139.568, 35.621, 1.4, 0.4, 0.8, 2),
    "Chofu": Centre(139.545, 35.652, 1.4, 0.6, 1, 2),
    "Kichijoji": Centre(139.580, 35.701, 1.4, 1, 3, 3),
    "Koenji": Centre(139.650, 35.700, 1.8, 1, 1.5, 6),
    "Setagaya": Centre(139.655, 35.648, 2.2, 1, 2, 8),
    "Ookayama": Centre(139.692, 35.610, 1.8, 1, 1.5, 6),
    "Kinshicho": Centre(139.814, 35.692, 1.6, 1.5, 2, 5),
}

# The shore from Shin-Kiba past Haneda to Yokohama, closed out at sea.
_BAY = np.array(
    [
        (139.900, 35.635),
        (139.825, 35.632),
        (139.790, 35.617),
        (139.765, 35.622),
        (139.772, 35.580),
        (139.803, 35.548),
        (139.793, 35.513),
        (139.760, 35.492),
        (139.712, 35.472),
        (139.680, 35.460),
        (139.643, 35.465),
        (139.655, 35.447),
        (139.690, 35.420),
        (139.900, 35.420),
    ]
)


def to_km(lon_lat: Floats) -> Floats:
    """Points as kilometres east and south of the region's top left corner."""
    return (earth.transform(lon_lat, earth.LON_LAT, CRS) - (LEFT, TOP)) / (1000, -1000)


def km_from_bay(points: Floats) -> Floats:
    """How far inland each point is: 0 on the water."""
    import shapely

    return np.asarray(shapely.distance(shapely.Polygon(to_km(_BAY)), shapely.points(points)))
