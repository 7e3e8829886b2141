"""How much the reader takes. Each limit is checked before the memory is asked for."""

from cgmviz.errors import InputError
from cgmviz.io.read.options import Reading

MAX_FILE_BYTES = 200 * 2**20
MAX_UNPACKED_BYTES = 500 * 2**20
MAX_FILES = 3000
MAX_COLUMNS = 12_000
MAX_TABLE_VALUES = 40_000_000
# A table's counts, counts with gaps and a workbook's cells each take 100 bytes on the way.
MAX_COSTLY_VALUES = 15_000_000
MAX_JSON_PARTS = 10_000_000
MAX_CELLS = 2_000_000
MAX_SCATTERED = 200_000
MAX_TIMES = 10_000
MAX_COUNTS = 50_000_000
MAX_GRID_SLOTS = 200_000_000
MAX_PIXELS = 60_000_000
_WIDE = 100


def check(what: str, amount: float, limit: int, remedy: str) -> None:
    """Refuse `amount` of `what` if it is past `limit`."""
    if not amount <= limit:
        raise InputError(f"The limit on {what} is {limit:,}, but got {amount:,.0f}. {remedy}")


def check_bytes(what: str, size: int, limit: int) -> None:
    if size > limit:
        raise InputError(
            f"{what} is over the limit of {limit / 2**20:,.0f} MB. Keep only the area, times and "
            "columns that you need, or save it as Parquet."
        )


def check_size(cells: float, times: float, remedy: str = "") -> None:
    """Refuse counts for too many cells, times, or both."""
    check(
        "times", times, MAX_TIMES, remedy or "Keep a shorter period, or use a longer `time_step`."
    )
    check("cells", cells, MAX_CELLS, remedy or "Keep a smaller area, or merge cells first.")
    check("cells × times", cells * times, MAX_COUNTS, remedy or "Keep a smaller area or period.")


def check_grid(rows: float, cols: float) -> None:
    """Refuse cells that are so far apart that the grid between them would be huge."""
    remedy = (
        f"The cells span {rows:,.0f} rows and {cols:,.0f} columns: look for a stray coordinate, "
        "or pass a larger `cell_size`."
    )
    check("a grid's rows × columns", float(rows) * float(cols), MAX_GRID_SLOTS, remedy)


def claim_pixels(name: str, pixels: int, reading: Reading) -> None:
    """Count a raster that is about to be read towards the limit on all of them."""
    reading.pixels += pixels
    remedy = f"Clip or resample {name!r} first, for example with gdalwarp."
    check("raster pixels, over all bands and files,", reading.pixels, MAX_PIXELS, remedy)


def check_table(name: str, rows: float, columns: float) -> None:
    remedy = f"Keep only the rows and columns of {name!r} that you need."
    check("columns", columns, MAX_COLUMNS, remedy)
    limit = MAX_TABLE_VALUES if columns <= _WIDE else MAX_COSTLY_VALUES
    check(f"rows × columns, with {columns:,} columns,", rows * columns, limit, remedy)


def check_table_counts(counts: float) -> None:
    check("counts in a table", counts, MAX_COSTLY_VALUES, "Keep a smaller area or period.")
