"""A `ZoneReport` in the forms that other programs take."""

from collections.abc import Callable
from pathlib import Path
from typing import Any
from zipfile import ZIP_DEFLATED, ZipFile

import numpy as np
import pandas as pd

from cgmviz.errors import InputError
from cgmviz.io.export import omx, workbook
from cgmviz.io.export.cells import lon_lat
from cgmviz.io.export.dates import as_dates
from cgmviz.io.export.destination import FilePath, draft_of, format_of
from cgmviz.io.export.flows import traffic_table
from cgmviz.io.export.layers import write_layer
from cgmviz.io.export.record import source_of
from cgmviz.io.export.spreadsheet import write_csv
from cgmviz.io.export.zone_report import ZoneReport
from cgmviz.methods.interpolation import require
from cgmviz.model.timeline import time_texts

ZONE_FORMATS = {
    ".csv": "CSV",
    ".xlsx": "Workbook",
    ".gpkg": "GeoPackage",
    ".omx": "OMX",
    ".zip": "FlowmapBlue",
}


def zone_obstacle(suffix: str, report: ZoneReport) -> str | None:
    """Why `report` cannot be written in this format, if it cannot. It solves nothing."""
    if suffix == ".zip" and report.series.data.space.crs is None:
        return "FlowmapBlue needs longitudes and latitudes, but these cells have no CRS. Use CSV."
    return workbook.obstacle(report) if suffix == ".xlsx" else None


def check_zone_flows(path: FilePath, report: ZoneReport) -> None:
    """Raise the `InputError` that `write_zone_flows` would, before any time goes into solving."""
    require(report, ZoneReport, "report", "ZoneReport(series, zones)")
    format_of(path, ZONE_FORMATS)
    if obstacle := zone_obstacle(Path(path).suffix.lower(), report):
        raise InputError(obstacle)


def write_zone_flows(path: FilePath, report: ZoneReport, credit: str = "") -> None:
    """Write who goes from each zone to each other one.

    Parameters
    ----------
    path : str or path-like
        Its ending chooses the format: .csv, .xlsx (every table), .gpkg (zones, flows and
        traffic), .omx (matrices for transport models) or .zip (FlowmapBlue's two tables).
    report : ZoneReport
    credit : str
        Whose data it is.
    """
    check_zone_flows(path, report)
    with draft_of(path) as draft:
        about = [f"{source_of(report.series)}.", *report.notes]
        _WRITERS[draft.suffix](draft, report, about + [f"Data: {credit}"] * bool(credit))


def write_zone_summary(path: FilePath, report: ZoneReport) -> None:
    """Write `report.summary_by_step` as CSV."""
    require(report, ZoneReport, "report", "ZoneReport(series, zones)")
    format_of(path, {".csv": None})
    table = report.summary_by_step
    times = {edge: time_texts(pd.Index(table[edge])) for edge in ("start", "end")}
    with draft_of(path) as draft:
        write_csv(draft, table.assign(**times))


def _write_table(path: Path, report: ZoneReport, about: list[str]) -> None:
    report.flow_table().write_csv(path)


def _write_layers(path: Path, report: ZoneReport, about: list[str]) -> None:
    text, columns = " ".join(about), dict(report.summary[: len(report.zones)].reset_index().items())
    crs = report.series.data.space.crs
    write_layer(path, "zones", report.zones.outlines, columns, crs, {"DESCRIPTION": text})
    report.flow_table(by_step=False, staying=False).write_layer(path, "flows", text)
    if len(report.steps) > 1:
        report.flow_table(staying=False).write_layer(path, "flows_by_step", text)
    traffic_table(report.stretch).write_layer(path, "traffic", text)


def _write_flowmap(path: Path, report: ZoneReport, about: list[str]) -> None:
    """It takes only places that have coordinates, and would count those who stay as trips."""
    table = report.flow_table(staying=False)
    assert table.crs is not None
    placed = np.isfinite(table.points[:, 0])
    lon, lat = lon_lat(table.points[placed], table.crs).T
    names = np.array(table.names, dtype=object)[placed]
    locations = {"id": np.flatnonzero(placed) + 1, "name": names, "lat": lat, "lon": lon}
    starts = as_dates(pd.Index([start for start, _ in table.steps]), table.line)[0]
    flows = {
        "origin": table.origins + 1,
        "dest": table.destinations + 1,
        "count": table.counts,
        "time": starts.strftime("%Y-%m-%d %H:%M")[table.step],
    }
    drawn = placed[table.origins] & placed[table.destinations]
    tables = {"locations": pd.DataFrame(locations), "flows": pd.DataFrame(flows)[drawn]}
    with ZipFile(path, "w", ZIP_DEFLATED) as archive:
        for name, rows in tables.items():
            write_csv(file := path.with_name(f"{name}.csv"), rows)
            archive.write(file, file.name)


_WRITERS: dict[str, Callable[[Path, ZoneReport, list[str]], Any]] = {
    ".csv": _write_table,
    ".xlsx": workbook.write,
    ".gpkg": _write_layers,
    ".omx": omx.write,
    ".zip": _write_flowmap,
}
