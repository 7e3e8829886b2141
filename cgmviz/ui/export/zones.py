"""The downloads of a `ZoneReport`, for the Export menu and the Flows page."""

from functools import partial

import streamlit as st

from cgmviz.io.export import ZoneReport, write_zone_flows, write_zone_summary, zone_obstacle
from cgmviz.ui.downloads import download_button, file_content

_FORMS = {
    ".xlsx": ("Workbook", "Every table as a sheet, with its notes, for Excel."),
    "-totals.csv": ("Totals CSV", "A row for each zone and step: present, in, out and net."),
    ".csv": ("Flows CSV", "A row for each origin, destination and step."),
    ".gpkg": ("Lines for GIS", "A GeoPackage of the zones, the flows and the traffic."),
    ".zip": ("FlowmapBlue", "Its two tables, locations and flows, as CSV in a zip."),
    ".omx": ("OMX", "Matrices of origins by destinations, for transport models."),
}


def zone_downloads(report: ZoneReport, stem: str, credit: str = "") -> None:
    """A button for each format. The files' names start with `stem`."""
    with st.container(horizontal=True, gap="xsmall"):
        for ending, (label, help) in _FORMS.items():
            write = partial(write_zone_flows, report=report, credit=credit)
            if ending.startswith("-totals"):
                write = partial(write_zone_summary, report=report)
            make = partial(file_content, ending, write)
            look = {"key": f"zones-{label}", "help": help, "width": "stretch"}
            name = f"{stem}-zones{ending}"
            download_button(label, name, make, zone_obstacle(ending, report), **look)
