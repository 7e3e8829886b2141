"""A `ZoneReport` as an Excel workbook, with a sheet for each table."""

import io
from pathlib import Path
from typing import Any

import pandas as pd

from cgmviz import progress
from cgmviz.io.export.zone_report import SUMMARY_COLUMNS, WHOLE_FROM, ZoneReport

# Of the largest sheet. Excel's own limit is twice this, but takes minutes and gigabytes to write.
MAX_FLOWS = 500_000
_WIDEST_COLUMN = 32
# Names stay text, whatever they look like. In memory, only Python's own write can fail.
_OPTIONS = {"strings_to_formulas": False, "strings_to_urls": False, "in_memory": True}


def obstacle(report: ZoneReport) -> str | None:
    size = len(report.zones.names) ** 2 * len(report.steps)
    if size <= MAX_FLOWS:
        return None
    return (
        f"A workbook holds up to {MAX_FLOWS:,} flows, but these zones and steps make {size:,}. "
        "Use CSV, or take fewer zones or a longer step."
    )


def write(path: Path, report: ZoneReport, about: list[str]) -> None:
    import xlsxwriter

    data, content = report.series.data, io.BytesIO()
    label = data.timeline.label
    matrix = report.matrix.rename(index=str, columns=str).reset_index(
        names="from \\ to", allow_duplicates=True
    )
    sheets = {"Zones": report.summary.reset_index(), "Origins and destinations": matrix}
    if len(report.steps) > 1:
        labels = {time: label(time) for step in report.steps for time in step}
        for name, table in (("Zones", report.summary_by_step), ("Flows", report.flows_by_step)):
            times = {edge: table[edge].map(labels) for edge in ("start", "end")}
            sheets[f"{name} by step"] = table.assign(**times)
    window = f"From {label(report.start)} to {label(report.end)}, in {data.unit}."
    columns = [f"{name}: {meaning}" for name, meaning in SUMMARY_COLUMNS.items()]

    with xlsxwriter.Workbook(content, _OPTIONS) as book:
        whole = report.summary["present_at_start"].mean() >= WHOLE_FROM
        number = book.add_format({"num_format": "#,##0" if whole else "#,##0.00"})
        bold, wrapped = book.add_format({"bold": True}), book.add_format({"text_wrap": True})
        for name, table in sheets.items():
            _fill(book.add_worksheet(name), table, number, bold)
        sheet = book.add_worksheet("About")
        sheet.set_column(0, 0, 110, wrapped)
        for row, text in enumerate([window, *about, "", *columns]):
            sheet.write_string(row, 0, text)
    path.write_bytes(content.getbuffer())


def _fill(sheet: Any, table: pd.DataFrame, number: Any, bold: Any) -> None:
    sheet.freeze_panes(1, 1)
    for place, (name, column) in enumerate(table.items()):
        progress.report(place / table.shape[1])
        numeric = pd.api.types.is_numeric_dtype(column)
        longest = 11 if numeric else column.str.len().max()
        sheet.set_column(
            place, place, min(max(len(str(name)), longest) + 3, _WIDEST_COLUMN), number
        )
        sheet.write_string(0, place, name, bold)
        put = sheet.write_number if numeric else sheet.write_string
        for row, value in column.dropna().items():
            put(row + 1, place, value)
