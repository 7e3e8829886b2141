import subprocess
import sys

SOLVE = """
import sys
import cgmviz as cg
for method in (cg.CTMC(), cg.Barycenter()):
    cg.interpolate([3, 0, 0, 1], [0, 1, 0, 3], cg.Space.grid(2, 2), method).at(0.5)
print(*sys.modules)
"""


def modules_of(program):
    output = subprocess.run([sys.executable, "-c", program], capture_output=True, check=True).stdout
    return set(output.decode().split())


def test_a_solve_on_a_plain_grid_loads_neither_the_app_nor_the_gis_libraries():
    loaded = modules_of(SOLVE)
    assert "cgmviz.solver" in loaded
    assert not loaded & {"streamlit", "geopandas", "plotly", "pyproj", "rasterio", "xarray", "ot"}


def test_the_first_screen_loads_neither_the_reader_nor_the_figures():
    loaded = modules_of("import sys, cgmviz.ui.explore.view; print(*sys.modules)")
    assert "cgmviz.ui.export.controls" in loaded
    assert not loaded & {"cgmviz.io.read.steps", "chardet", "geopandas", "matplotlib", "xarray"}
