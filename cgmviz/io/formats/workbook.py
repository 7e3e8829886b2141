"""Excel workbooks: a table or a matrix on each sheet."""

import re
import zipfile
from typing import Any

import pandas as pd
from python_calamine import CalamineWorkbook, SheetVisibleEnum

from cgmviz.io import limits
from cgmviz.io.content import Raster, Table, as_text
from cgmviz.io.files import File
from cgmviz.io.formats.layout import arrange
from cgmviz.io.options import Reading

_ADDRESS = re.compile(rb"""\sr\s*=\s*["']([A-Za-z]*)(\d+)["']""")


def load(file: File, reading: Reading) -> list[Table | Raster]:
    if zipfile.is_zipfile(file.path):
        _check_extent(file)
    found: list[Table | Raster] = []
    with file.path.open("rb") as stream:
        book = CalamineWorkbook.from_filelike(stream)
    shown = [s.name for s in book.sheets_metadata if s.visible == SheetVisibleEnum.Visible]
    for sheet in shown:
        rows = book.get_sheet_by_name(sheet).to_python(skip_empty_area=False)
        texts = [[_text(value) for value in row] for row in rows]
        cells = pd.DataFrame(texts, index=range(1, len(rows) + 1), dtype="str")
        name = f"{file.name}:{sheet}" if len(shown) > 1 else file.name
        found += arrange(cells, name, None, reading) if rows else []
    if len(shown) < len(book.sheet_names):
        reading.note(f"Skipped the hidden sheets of {file.name!r}.")
    return found


def _text(value: Any) -> str:
    text = as_text(value)
    # A fourth decimal shows that the point of a true number does not separate thousands.
    return text + "0" if isinstance(value, float) and text[-4:-3] == "." else text


def _check_extent(file: File) -> None:
    """A sheet is loaded as a full rectangle, so one far-off cell could claim gigabytes."""
    with zipfile.ZipFile(file.path) as archive:
        for member in archive.namelist():
            rows, letters = 0, b""
            with archive.open(member) as stream:
                rest = b""
                while block := stream.read(2**22):
                    addresses = _ADDRESS.findall(rest + block)
                    rows = max([rows, *(int(row) for _, row in addresses)])
                    columns = {letters, *(column.upper() for column, _ in addresses)}
                    letters, rest = max(columns, key=lambda c: (len(c), c)), block[-64:]
            width = sum((sign - 64) * 26**place for place, sign in enumerate(letters[::-1]))
            remedy = f"Delete stray cells far from the table in {file.name!r}, or save it as CSV."
            limits.check("a sheet's rows × columns", rows * width, limits.MAX_SHEET_VALUES, remedy)
