"""CSV text that a spreadsheet shows as it is."""

from collections.abc import Iterable
from pathlib import Path
from typing import TextIO

import pandas as pd

from cgmviz.text import safe_cell

# Spreadsheets in much of Europe split at semicolons, which could start a formula in mid-text.
_SEPARATORS = frozenset(',;"\t\r\n')


def field(text: str) -> str:
    """`text` as one field, which no spreadsheet runs as a formula.

    >>> print(field("r1c2"), field("=1+1"), field('a "b", c'))
    r1c2 '=1+1 "a ""b"", c"
    """
    text = safe_cell(text)
    return text if _SEPARATORS.isdisjoint(text) else '"' + text.replace('"', '""') + '"'


def open_csv(path: Path, texts: Iterable[str]) -> TextIO:
    """Open a UTF-8 file, with the byte order mark that Excel needs if `texts` go beyond ASCII."""
    encoding = "utf-8" if all(text.isascii() for text in texts) else "utf-8-sig"
    return path.open("w", encoding=encoding, newline="")


def write_csv(path: Path, table: pd.DataFrame) -> None:
    """Write a table without its index, with every text as a `field`, and NaN as a blank."""
    columns = [
        column.astype(object).map(repr).where(column.notna(), "").tolist()
        if pd.api.types.is_numeric_dtype(column)
        else list(map(field, column.astype(str)))
        for _, column in table.items()
    ]
    rows = [",".join(row) + "\n" for row in [table.columns, *zip(*columns, strict=True)]]
    with open_csv(path, rows) as file:
        file.writelines(rows)
