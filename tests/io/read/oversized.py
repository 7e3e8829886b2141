"""Small files that would need gigabytes, each with the limit that stops it."""

import gzip
import io
import zipfile

import h5py
import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
import rasterio

from tests.io.read import city


def zip_of_gigabytes():
    """An archive's directory states each member's size. This one claims 3 GB."""
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w") as archive:
        archive.writestr("a.csv", "x,y,n\n")
        archive.filelist[0].file_size = 3 * 10**9
    return stream.getvalue()


def tiff_header():
    size = {"width": 100_000, "height": 100_000, "count": 1, "dtype": "float32"}
    tiles = {"tiled": True, "blockxsize": 4096, "blockysize": 4096, "sparse_ok": True}
    with rasterio.MemoryFile() as memory:
        memory.open(driver="GTiff", transform=rasterio.Affine.scale(2, -2), **size, **tiles).close()
        return memory.read()


def netcdf_header(stream):
    with h5py.File(stream, "w") as root:
        root.create_dataset("pop", (100_000, 100_000), "f4", chunks=(1000, 1000))


def parquet_of_shared_text(stream):
    column = pa.DictionaryArray.from_arrays(np.zeros(100_000, "int32"), ["a" * 100_000])
    pq.write_table(pa.table({"id": column}), stream, store_schema=False)


def workbook(cells, text="a"):
    """A workbook with these cells in its sheet, and one shared text."""
    with zipfile.ZipFile(io.BytesIO(city.xlsx(a="1"))) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    sheet = f"<worksheet><sheetData>{cells}</sheetData></worksheet>"
    members["xl/worksheets/sheet1.xml"] = sheet
    members["xl/sharedStrings.xml"] = f"<sst><si><t>{text}</t></si></sst>"
    return city.zipped(members)


def cases():
    """For each file's name: its content, the options to read it with, and words of the refusal."""
    array = {"descr": "<f8", "fortran_order": False, "shape": (100_000, 100_000)}
    corners = '<row r="1"><c r="A1"><v>1</v></c></row><row><c r="XFD1048576"><v>1</v></c></row>'
    copies = '<row><c t="s"><v>0</v></c></row>' * 100_000
    diagonal = "".join(f"{n},{n},0,1\n{n},{n},1,1\n" for n in range(9000))
    two_points = "id,time,lon,lat\na,2024-03-01,24.9,60.1\na,2024-03-02,2.3,48.8\n"
    return {
        "gigabytes.zip": (zip_of_gigabytes(), {}, "unpacked size"),
        "gigabytes.csv.gz": (gzip.compress(bytes(2**24)) * 200, {}, "unpacked size"),
        "header.tif": (tiff_header(), {}, "raster pixels"),
        "header.asc": ("ncols 100000\nnrows 100000\ncellsize 1\n1", {}, "raster pixels"),
        "header.nc": (city.saved(netcdf_header), {}, "raster pixels"),
        "header.npy": (city.saved(np.lib.format.write_array_header_1_0, array), {}, "pixels"),
        "corners.xlsx": (workbook(corners), {}, "rows × columns"),
        "copies.xlsx": (workbook(copies, "a" * 100_000), {}, "The text in"),
        "copies.parquet": (city.saved(parquet_of_shared_text), {}, "The text in"),
        "lists.json.gz": (gzip.compress(b"[" + b"[]," * 11 * 10**6, 1), {}, "points and prop"),
        "columns.csv": ("a," * 20_000 + "\n" + "1," * 20_000, {}, "limit on columns"),
        "two points.csv": (two_points, {"cell_size": 1}, "a grid's rows × columns"),
        "far rows.csv": ("row,col,n\n0,0,1\n1000000,1000000,1\n", {}, "a grid's rows × columns"),
        "far codes.csv": ("id,n\n1mN0E0,1\n1mN9000000E9000000,1\n", {}, "a grid's rows × col"),
        "times.csv": ("t,x,y,n\n" + "".join(f"{t},0,0,1\n" for t in range(10_001)), {}, "on times"),
        "diagonal.csv": ("t,x,y,n\n" + diagonal, {}, "cells × times"),
    }
