"""The app's pages, and the bar that leads to them."""

import streamlit as st

from cgmviz.paths import APP_ROOT

# They have no icons, since Streamlit would fetch each from Google to use as the favicon.
# The first two are where to start, and the others open from menus.
MENUS = {
    "": ("Explore", "Data"),
    "Analyse": ("Flows", "Compare", "Transport", "Trees"),
    "Teach and learn": ("Draw", "Learn"),
}
PAGES = tuple(title for titles in MENUS.values() for title in titles)
_HOME = "Explore"
_SHOWN = "navigation.shown"


def navigation() -> st.Page:
    """Show the bar, and return the page that the address asks for."""
    pages = {
        title: st.Page(
            APP_ROOT / "pages" / f"{title.lower()}.py",
            title=title,
            url_path="home" if title == _HOME else title.lower(),
            default=title == _HOME,
        )
        for title in PAGES
    }

    def go_home() -> None:
        st.switch_page(pages[_HOME], query_params=st.query_params.to_dict())

    # The home page lives at the root, but people expect its name to work as an address too.
    alias = st.Page(go_home, title=_HOME, url_path=_HOME.lower(), visibility="hidden")
    st.session_state[_SHOWN] = True
    menus = {menu: [pages[title] for title in titles] for menu, titles in MENUS.items()}
    menus[""].append(alias)
    return st.navigation(menus, position="top")


def require_navigation() -> None:
    """Start over through app.py if Streamlit has run a page without it.

    It does so for a deep link until the server's first call to `st.navigation`.
    """
    if _SHOWN not in st.session_state:
        navigation()
        st.rerun()


def link_to(title: str, label: str, icon: str) -> None:
    """A link to the page with this title."""
    st.page_link(APP_ROOT / "pages" / f"{title.lower()}.py", label=label, icon=icon)
