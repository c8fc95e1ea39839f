"""Builds the Markdown pages of this folder as a site: `sphinx-build -W docs docs/_build`."""

from importlib.metadata import version as installed_version

project = "kstage"
release = installed_version(project)
extensions = ["myst_parser", "sphinx.ext.autodoc"]
exclude_patterns = ["_build", "examples"]

myst_enable_extensions = ["dollarmath"]
myst_heading_anchors = 3

# Docstrings put code between single backticks, as Markdown does.
default_role = "code"
autodoc_member_order = "bysource"
autodoc_typehints = "none"

html_theme = "furo"
html_title = project
html_show_copyright = False


def setup(app):
    """Pygments knows no CSV, so those blocks are plain text."""
    from pygments.lexers.special import TextLexer

    app.add_lexer("csv", TextLexer)
