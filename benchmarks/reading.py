"""The reader at each of its limits and just past it, under a cap on memory."""

import io
import math
import sys
import tempfile
import warnings
import zipfile
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.csv

import cgmviz as cg
from benchmarks.row import Row
from benchmarks.timing import Failed, measure
from cgmviz.io.read import limits

CAP_BYTES = 4 * 10**9
Writer = Callable[[Path, int], Path]


def _counts(*shape: int) -> Any:
    return np.random.default_rng(0).integers(1, 100, shape, dtype=np.int32)


def _long(rows: int, cells: int = 100_000, first: int = 0) -> pd.DataFrame:
    time, cell = np.divmod(np.arange(rows), cells)
    columns = {"hour": first + time, "row": cell // 1000, "col": cell % 1000}
    return pd.DataFrame(columns | {"count": _counts(rows)})


def _csv(table: pd.DataFrame) -> bytes:
    pyarrow.csv.write_csv(pa.Table.from_pandas(table, preserve_index=False), text := io.BytesIO())
    return text.getvalue()


def _saved(path: Path, content: bytes) -> Path:
    path.write_bytes(content)
    return path


def _zipped(path: Path, members: Iterator[bytes]) -> Path:
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for number, content in enumerate(members):
            archive.writestr(f"hour_{number}.csv", content)
    return path


def long_parquet(folder: Path, values: int) -> Path:
    return _saved(folder / "a.parquet", _long(math.ceil(values / 4)).to_parquet())


def long_csv(folder: Path, values: int) -> Path:
    return _saved(folder / "a.csv", _csv(_long(values // 4 - 1)))


def _wide(values: int, width: int) -> pd.DataFrame:
    cells = values // width - 1
    table = pd.DataFrame(_counts(cells, width - 2), dtype="Int32").add_prefix("H")
    table.iloc[::7, 5] = None  # Estimating the gaps is part of reading.
    return pd.concat([_long(cells, cells)[["row", "col"]], table], axis=1)


def wide_csv(folder: Path, values: int) -> Path:
    return _saved(folder / "a.csv", _csv(_wide(values, 1000)))


def zip_of_long_tables(folder: Path, values: int) -> Path:
    rows = math.ceil(values / 40) - 1
    tables = (_csv(_long(rows, rows, hour)) for hour in range(10))
    return _zipped(folder / "a.zip", tables)


def zip_of_small_tables(folder: Path, files: int) -> Path:
    table = b"lon,lat,count\n24.91,60.13,10\n24.93,60.13,20\n24.91,60.12,30\n24.93,60.12,40\n"
    return _zipped(folder / "a.zip", (table for _ in range(files)))


def workbook(folder: Path, values: int) -> Path:
    import xlsxwriter

    table = _wide(values, 100)
    with xlsxwriter.Workbook(path := folder / "a.xlsx", {"constant_memory": True}) as book:
        sheet = book.add_worksheet()
        for number, row in enumerate(
            [list(table), *table.to_numpy(object, na_value=None).tolist()]
        ):
            sheet.write_row(number, 0, row)
    return path


def json_records(folder: Path, parts: int) -> Path:
    return _saved(
        folder / "a.json", _long(math.ceil(parts / 5) - 1).to_json(orient="records").encode()
    )


def scattered_places(folder: Path, places: int) -> Path:
    lon, lat = np.random.default_rng(0).uniform([24, 60], [25, 61], (places, 2)).T
    return _saved(folder / "a.csv", _csv(pd.DataFrame({"lon": lon, "lat": lat, "count": 1})))


def _array(folder: Path, times: int, cells: int, gaps: bool = False) -> Path:
    counts = _counts(times, math.ceil(cells / 100), 100).astype(np.float32)
    counts.ravel()[::1009] = np.nan if gaps else 0
    np.savez_compressed(path := folder / "a.npz", counts=counts)
    return path


LIMITS: dict[str, tuple[Writer, int]] = {
    "values of a long Parquet table": (long_parquet, limits.MAX_TABLE_VALUES),
    "values of a long CSV": (long_csv, limits.MAX_TABLE_VALUES),
    "values of a wide CSV": (wide_csv, limits.MAX_COSTLY_VALUES),
    "values in a zip of ten CSVs": (zip_of_long_tables, limits.MAX_TABLE_VALUES),
    "values of a workbook": (workbook, limits.MAX_COSTLY_VALUES),
    "parts of JSON": (json_records, limits.MAX_JSON_PARTS),
    "files": (zip_of_small_tables, limits.MAX_FILES),
    "places off a grid": (scattered_places, limits.MAX_SCATTERED),
    "cells": (lambda folder, cells: _array(folder, 2, cells), limits.MAX_CELLS),
    "times": (
        lambda folder, times: _array(folder, times, limits.MAX_COUNTS // limits.MAX_TIMES),
        limits.MAX_TIMES,
    ),
    "cells × times": (lambda folder, n: _array(folder, 100, n // 100), limits.MAX_COUNTS),
    "counts with gaps": (lambda f, n: _array(f, 100, n // 100, True), limits.MAX_COSTLY_VALUES),
}


def _outcome(path: Path) -> str:
    if sys.platform == "linux":
        import resource

        resource.setrlimit(resource.RLIMIT_AS, (CAP_BYTES, CAP_BYTES))
    warnings.simplefilter("ignore")
    try:
        cg.read(path)
    except cg.InputError as error:
        return "refused" if "limit" in str(error) else str(error)
    except MemoryError:
        raise Failed("it ran out of memory") from None
    return "read"


def both_sides(what: str) -> Row:
    write, limit = LIMITS[what]
    with tempfile.TemporaryDirectory() as folder:
        at, past = (
            measure(_outcome, write(Path(folder), n)) for n in (limit, limit + limit // 100)
        )
    if (at.answer, past.answer) != ("read", "refused"):
        raise Failed(f"{what}: {at.answer} at the limit, and {past.answer} past it")
    return Row(f"Read {limit:,} {what}", f"{at}; 1% more is refused in {past}", at.memory)


def at_the_limits() -> Iterator[Row]:
    yield from map(both_sides, LIMITS)
