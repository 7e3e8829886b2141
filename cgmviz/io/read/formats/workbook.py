"""Excel workbooks: a table or a matrix on each sheet."""

import re
import zipfile
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
from python_calamine import CalamineWorkbook, SheetVisibleEnum

from cgmviz.io.read import limits
from cgmviz.io.read.content import Sheet, as_text
from cgmviz.io.read.formats.layout import find_sheet
from cgmviz.io.read.options import Reading
from cgmviz.io.read.sources.files import File

_ADDRESS = re.compile(rb"""\sr\s*=\s*["']([A-Za-z]*)(\d+)["']""")
_CELL = re.compile(rb"<(?:\w+:)?c[\s/>]")
_SHARED_TEXT = re.compile(rb"<(?:\w+:)?si[\s/>]")
_USE_OF_TEXT = re.compile(rb"""\st\s*=\s*["']s["'][^<]*<(?:\w+:)?v>\s*(\d{1,9})""")
_NO_RESULT = re.compile(rb"</f>(?:<v ?/>|<v></v>)?</c>")
_END_OF_ROW = re.compile(rb"(?s).*</(?:\w+:)?(?:row|si)>")


def load(file: File, reading: Reading) -> list[Sheet]:
    if zipfile.is_zipfile(file.path):
        _check_sheets(file, reading)
    found: list[Sheet] = []
    with file.path.open("rb") as stream:
        book = CalamineWorkbook.from_filelike(stream)
    shown = [s.name for s in book.sheets_metadata if s.visible == SheetVisibleEnum.Visible]
    for sheet in shown:
        rows = book.get_sheet_by_name(sheet, load_merged_cells=False).to_python(
            skip_empty_area=False
        )
        texts = [[_text(value) for value in row] for row in rows]
        cells = pd.DataFrame(texts, index=range(1, len(rows) + 1), dtype="str")
        name = f"{file.name}:{sheet}" if len(shown) > 1 else file.name
        found += find_sheet(cells, name, None) if rows else []
    if len(shown) < len(book.sheet_names):
        reading.note(f"Skipped the hidden sheets of {file.name!r}.")
    return found


def _text(value: Any) -> str:
    text = as_text(value)
    # A fourth decimal shows that the point of a true number does not separate thousands.
    return text + "0" if isinstance(value, float) and text[-4:-3] == "." else text


def _check_sheets(file: File, reading: Reading) -> None:
    """Sheets load as full rectangles, with shared text copied out, which could claim gigabytes."""
    remedy = f"Delete stray cells far from the table in {file.name!r}, or save it as CSV."
    with zipfile.ZipFile(file.path) as archive:
        shared = [name for name in archive.namelist() if "sharedstrings" in name.lower()]
        texts = (
            _SHARED_TEXT.split(block)[1:] for name in shared for block in _blocks(archive, name)
        )
        lengths = np.array([len(text) for block in texts for text in block] + [0])
        values = copied = 0
        for member in archive.namelist():
            rows = width = cells = 0
            for block in _blocks(archive, member):
                addresses = _ADDRESS.findall(block)
                rows = max([rows, *map(int, {row for _, row in addresses})])
                width = max([width, *map(_column_number, {letters for letters, _ in addresses})])
                cells += len(_CELL.findall(block))
                size = values + max(rows * width, cells)
                limits.check("a workbook's rows × columns", size, limits.MAX_COSTLY_VALUES, remedy)
                used = np.array(_USE_OF_TEXT.findall(block), dtype="S").astype(np.intp)
                copied += int(lengths.take(used, mode="clip").sum())
                limits.check_bytes(f"The text in {file.name!r}", copied, limits.MAX_UNPACKED_BYTES)
                if _NO_RESULT.search(block):
                    reading.note(
                        f"{file.name!r} has formulas with no saved result, which were read as "
                        "blank. Open it in a spreadsheet program and save it again."
                    )
            values += max(rows * width, cells)


def _blocks(archive: zipfile.ZipFile, member: str) -> Iterator[bytes]:
    """A member's XML in pieces that split no row."""
    rest = b""
    with archive.open(member) as stream:
        while block := stream.read(2**22):
            if whole := _END_OF_ROW.match(block):
                yield rest + whole[0]
                rest = block[whole.end() :]
            else:
                rest += block
    yield rest


def _column_number(letters: bytes) -> int:
    return int(sum((sign - 64) * 26**place for place, sign in enumerate(letters.upper()[::-1])))
