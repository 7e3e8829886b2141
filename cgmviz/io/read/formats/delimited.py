"""CSV, TSV and other delimited text."""

import csv
import io
import re
from collections import Counter
from itertools import islice

import pandas as pd

from cgmviz.errors import InputError
from cgmviz.io.read import limits
from cgmviz.io.read.content import Sheet
from cgmviz.io.read.formats.layout import find_sheet
from cgmviz.io.read.options import Reading
from cgmviz.io.read.values.vocabulary import is_total

# In order of preference: a comma that splits as evenly as a semicolon is a decimal comma.
_DELIMITERS = ("\t", ";", "|", ",", " ")
_SAMPLE_LINES = 200
_SPARE_COLUMNS = 8
_EUROSTAT = re.compile(r"[\w,]+\\(TIME_PERIOD|time)\t")
_FLAGS = re.compile(r"(?m)(?<=[\d:]) (?:[a-z]{1,3}|[a-z]{0,3}@[A-Z])(?=\t|$)")


def load(text: str, name: str, reading: Reading) -> list[Sheet]:
    text = re.sub(r"\r+\n?", "\n", text) if "\r" in text else text
    if _EUROSTAT.match(text):
        reading.note(f"Read {name!r} as Eurostat's bulk form, without the flags after its values.")
        text = _FLAGS.sub("", text).replace(",", "\t").replace("\\TIME_PERIOD", "", 1)
    declared = re.match(r'"?sep=(.)"?[,;]*\n', text)
    text = text[declared.end() - 1 :] if declared else text
    lines = [line for line in islice(io.StringIO(text[: 2**23]), 5000) if line.strip()]
    lines = [line for line in lines if not line.startswith("#")][:_SAMPLE_LINES] or lines
    delimiter = declared[1] if declared else _delimiter(lines)
    width = max(map(len, _split(lines, delimiter)), default=1)
    limits.check_table(name, text.count("\n"), width)
    if _lacks_a_heading_for_row_names(lines, delimiter):
        text = f'""{delimiter}{text}'
    cells = _cells(text, name, delimiter, width)
    found = find_sheet(cells, name, delimiter)
    if found and len(found[0].frame) < len(cells):  # An empty line is no row, though ",," is.
        empty = [n for n, line in enumerate(io.BytesIO(text.encode()), 1) if not line.strip(b" \n")]
        found[0].grid[0] = cells.index.difference(empty).union(found[0].frame.index)
    if any(cells.index[-1] in sheet.frame.index[-1:] for sheet in found):
        _check_last_line(text, lines, delimiter, name)
    return found


def _lacks_a_heading_for_row_names(lines: list[str], delimiter: str) -> bool:
    """R's write.table starts every row but the header with a quoted name."""
    if len(lines) < 2 or not all(line.startswith('"') for line in lines):
        return False
    header, *rows = _split(lines, delimiter)
    named = len({row[0] for row in rows}) == len(rows) and len(header) > 2
    return named and all(len(row) == len(header) + 1 and row[-1] for row in rows)


def _check_last_line(text: str, lines: list[str], delimiter: str, name: str) -> None:
    """A download that broke off ends in the middle of a row, with no line break."""
    last = text[text.rfind("\n") + 1 :]
    if not last.strip() or last.count('"') % 2 or len(lines) < 4:
        return
    fields, others = _split([last], delimiter)[0], _split(lines[len(lines) // 2 : -1], delimiter)
    if len(fields) < min(map(len, others), default=0) and not is_total(fields[0]):
        raise InputError(
            f"{name!r} ends in the middle of a row, {last[:60]!r}, so it may be cut short. "
            "Download it again, or complete or delete that row."
        )


def _split(lines: list[str], delimiter: str) -> list[list[str]]:
    lines = [line.strip() + "\n" for line in lines] if delimiter == " " else lines
    try:
        return list(csv.reader(lines, delimiter=delimiter, skipinitialspace=delimiter != "\t"))
    except csv.Error:  # A field too long for this module, such as an outline.
        return [re.sub(r'"[^"]*"', "", line).split(delimiter) for line in lines]


def _delimiter(lines: list[str]) -> str:
    """The mark that splits the most lines into the same number of fields."""

    def evenness(delimiter: str) -> float:
        widths = Counter(len(row) for row in _split(lines, delimiter))
        splitting = [rows for width, rows in widths.items() if width > 1]
        # Rows that leave out their last fields still speak for the mark.
        return (max(splitting, default=0) + sum(splitting)) / (2 * widths.total())

    scores = {delimiter: evenness(delimiter) for delimiter in _DELIMITERS}
    best = max(scores[delimiter] for delimiter in _DELIMITERS[:-1])
    if best < 0.3 and scores[" "] > best:
        return " "
    return next(delimiter for delimiter in _DELIMITERS if scores[delimiter] >= 0.8 * best)


def _cells(text: str, name: str, delimiter: str, width: int) -> pd.DataFrame:
    """Every field as text, indexed by line."""
    if "#" in text:
        # A comment may hold anything, but a header such as "#,x,y" is no comment.
        mark = re.escape(delimiter)
        header = rf"(?:[^{mark}\n]*{mark}){{{width - 1}}}[^{mark}\n]*$"
        text = re.sub(rf"(?m)^#(?!{header}).*$" if width > 1 else r"(?m)^#.*$", "", text)
    content = text.encode()
    for columns in (width, width + _SPARE_COLUMNS):
        try:
            # A first line of full width keeps pandas from taking surplus fields as an index.
            first = (delimiter.join("-" * columns) + "\n").encode()
            frame = pd.read_csv(
                io.BytesIO(first + content),
                sep=r"\s+" if delimiter == " " else delimiter,
                header=None,
                dtype="str",
                na_filter=False,
                skip_blank_lines=False,
                skipinitialspace=delimiter != "\t",
            )
            return frame.iloc[1:].fillna("")
        except pd.errors.ParserError as error:
            reason = str(error)
    found = re.search(r"(line|row) (\d+)", reason)
    line = f"Line {int(found[2]) - (found[1] == 'line')}" if found else "A line"
    fault = "opens a quote that never closes" if "EOF" in reason else "has too many fields"
    raise InputError(f"{line} of {name!r} {fault}. Correct it, or export the file again.")
