"""What every page has in common: its frame, and errors shown as messages."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager, suppress

import streamlit as st

from cgmviz.errors import ConvergenceError, InputError
from cgmviz.methods.plugins import load_plugins
from cgmviz.paths import ASSETS
from cgmviz.progress import Cancelled
from cgmviz.text import escape_markdown
from cgmviz.ui.charts import follow_theme
from cgmviz.ui.history import follow_history
from cgmviz.ui.method_controls.trip_table import remember_table
from cgmviz.ui.navigation import require_navigation
from cgmviz.ui.wording import spoken

_LOG = logging.getLogger(__name__)


@contextmanager
def page(title: str, lead: str | None = None) -> Iterator[None]:
    """Wrap a page's script. With `lead`, one sentence on its purpose, it gets a heading."""
    require_navigation()
    icon = str(ASSETS / "icon.svg")
    st.set_page_config(page_title=f"{title} · cgmviz", page_icon=icon, layout="wide")
    st.logo(str(ASSETS / "logo.svg"), size="large", icon_image=icon)
    st.html(ASSETS / "app.css")
    with (scripts := st.container(key="frame_scripts")):
        follow_history(title.lower())
        follow_theme()
    if lead:
        with st.container(gap=None):
            st.title(title, anchor=False)
            st.caption(lead)
    # Cancelled work ends the page, where `Work.finish` has offered to resume it.
    with suppress(Cancelled), explained():
        load_plugins()
        yield
    with scripts:
        remember_table()


@contextmanager
def explained() -> Iterator[None]:
    """Show an error in this block as a message in its place, and carry on after the block.

    A fragment reruns without its page, so it needs this of its own.
    """
    try:
        yield
    except Cancelled:
        raise
    except (InputError, ConvergenceError) as error:
        st.error(escape_markdown(spoken(error)), icon=":material/error:")
    except MemoryError:
        st.error(
            "The server ran out of memory. Choose a coarser resolution or fewer snapshots.",
            icon=":material/error:",
        )
    except Exception as error:
        report_fault(error)


def report_fault(error: Exception) -> None:
    """Log an error that nothing expected, and say so without a traceback."""
    _LOG.error("A page failed", exc_info=error)
    st.error(
        f"cgmviz met a fault of its own ({type(error).__name__}). Your data is still loaded: "
        "change a setting to try again. The details are in the terminal that runs the app.",
        icon=":material/bug_report:",
    )
