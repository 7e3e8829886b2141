import subprocess
import sys

SOLVE = """
import sys
import cgmviz as cg
for method in (cg.CTMC(), cg.Barycenter()):
    cg.interpolate([3, 0, 0, 1], [0, 1, 0, 3], cg.Space.grid(2, 2), method).at(0.5)
print(*sys.modules)
"""


def test_a_solve_on_a_plain_grid_loads_neither_the_app_nor_the_gis_libraries():
    output = subprocess.run([sys.executable, "-c", SOLVE], capture_output=True, check=True).stdout
    loaded = set(output.decode().split())
    assert "cgmviz.solver" in loaded
    assert not loaded & {"streamlit", "geopandas", "plotly", "pyproj", "rasterio", "xarray", "ot"}
