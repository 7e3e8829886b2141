"""Writes the rows into the performance page."""

import os
import platform
import re
from collections.abc import Sequence
from importlib.metadata import version
from pathlib import Path

from benchmarks.row import Row

PAGE = Path(__file__).parent.parent / "docs" / "performance.md"

_TABLE = re.compile(r"(?<=<!-- table -->\n).*(?=<!-- end of table -->)", re.DOTALL)


def line(row: Row) -> str:
    memory = "" if row.memory is None else f"{row.memory / 1e6:,.0f} MB"
    cells = (row.work, row.measured, memory)
    # A failure's message may hold anything.
    plain = (" ".join(cell.replace("|", "/").split()) for cell in cells)
    return f"| {' | '.join(plain)} |"


def rewrite(page: Path, rows: Sequence[Row], minutes: float) -> None:
    """Replace the table in `page`, and leave the text around it."""
    lines = [
        "| Work | Measured | Peak memory |",
        "|---|---|---|",
        *map(line, rows),
        "",
        f"The run took {minutes:.0f} minutes on {_hardware()}.",
        "",
    ]
    text, found = _TABLE.subn(lambda _: "\n".join(lines), page.read_text(encoding="utf-8"))
    if not found:
        raise ValueError(f"{page} has lost the comments that mark its table.")
    page.write_text(text, encoding="utf-8")


def _hardware() -> str:
    import psutil

    about = Path("/proc/cpuinfo")
    named = re.search(r"model name\s*: (.*)", about.read_text()) if about.exists() else None
    processor = named[1] if named else platform.processor() or platform.machine()
    libraries = ", ".join(f"{name} {version(name)}" for name in ("NumPy", "SciPy", "POT"))
    return (
        f"{os.cpu_count()} cores of {processor} with {psutil.virtual_memory().total / 1e9:.0f} GB, "
        f"under {platform.system()}, Python {platform.python_version()}, {libraries}"
    )
