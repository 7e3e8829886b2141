"""Sphinx's settings for `make docs`."""

from importlib.metadata import version as installed

project = "cgmviz"
author = copyright = "the cgmviz authors"
release = installed("cgmviz")

extensions = ["myst_parser", "sphinx.ext.autodoc", "numpydoc"]
myst_heading_anchors = 3
default_role = "literal"
highlight_language = "python"
# Pygments knows no lexer by the name that GitHub colours tables with.
suppress_warnings = ["misc.highlighting_failure"]

autodoc_default_options = {"members": True}
autodoc_member_order = "bysource"
autodoc_typehints = "none"
numpydoc_show_class_members = False

html_theme = "furo"
html_title = "cgmviz"
html_favicon = "../assets/icon.svg"
