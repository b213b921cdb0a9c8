"""Sphinx's settings, for `make docs`. The site loads nothing from the network."""

project = html_title = "orbound"
extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.napoleon"]
myst_heading_anchors = 3

default_role = "code"
autodoc_member_order = "bysource"
autodoc_typehints = "none"
autodoc_preserve_defaults = True
napoleon_use_ivar = True

html_theme = "furo"
html_show_copyright = html_show_sourcelink = html_copy_source = False
