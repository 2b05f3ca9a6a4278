"""Sphinx's settings, for `make docs`."""

import re

from sphinx.application import Sphinx

project = "charlab"
extensions = ["sphinx.ext.autodoc", "myst_parser", "numpydoc"]
myst_heading_anchors = 3
numpydoc_show_class_members = False
autodoc_default_options = {"members": True, "member-order": "bysource"}
autodoc_typehints = "none"
html_theme_options = {"page_width": "70rem"}
# The examples of matrix files have a language of their own.
suppress_warnings = ["misc.highlighting_failure"]


def _link_to_the_checkout(app: Sphinx, name: str, source: list[str]) -> None:
    """Turn links that leave the manual, such as those to the results, into links from build/docs to the files."""
    source[0] = re.sub(r"\[([^][]*)\]\(\.\./([^)]*)\)", r'<a href="../../\2">\1</a>', source[0])


def setup(app: Sphinx) -> None:
    app.connect("source-read", _link_to_the_checkout)
