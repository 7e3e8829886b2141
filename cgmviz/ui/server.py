"""Runs Streamlit's server in this process."""

import gc
import threading
from collections.abc import Mapping

from streamlit.web import cli

from cgmviz.paths import APP_ROOT
from cgmviz.ui.starting import IMPORTING


def serve(options: Mapping[str, object]) -> None:
    """Serve the app until interrupted. `options` are added to those in .streamlit/config.toml."""
    threading.Thread(target=_prepare_first_screen, daemon=True).start()
    flags = [f"--{name}={value}" for name, value in options.items()]
    cli.main(["run", str(APP_ROOT / "app.py"), *flags], prog_name="streamlit")


def _prepare_first_screen() -> None:
    """Its libraries, data and first solve are made ready while the server and the browser start."""
    # Imports make many objects and no garbage, so collecting meanwhile would only cost time.
    gc.disable()
    try:
        # The first solve imports libraries too.
        with IMPORTING:
            from cgmviz.ui import page  # noqa: F401
            from cgmviz.ui.explore import opening, view  # noqa: F401

            opening.prepare_opening()
    finally:
        gc.freeze()
        gc.enable()
