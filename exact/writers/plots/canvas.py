"""What all figures share: the file's format, one style whatever the user's settings, and the same bytes each time."""

import io
import os
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from importlib import import_module
from typing import TYPE_CHECKING, Any

from exact.errors import InputError
from exact.model.paths import FilePath, text_path
from exact.writers.output import check_output, write_whole

if TYPE_CHECKING:
    from matplotlib.figure import Figure as Figure
else:
    Figure = Any  # So that annotations can name it without Matplotlib.

COLUMN, PAGE = 4.6, 6.5
"""Widths in inches."""
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9")
"""Colour-blind readers can tell these apart."""
MARKERS = "os^vDPX"
MAX_NAME, MAX_LABEL = 24, 32

_UNDATED: dict[str, dict[str, Any]] = {"png": {}, "svg": {"Date": None}, "pdf": {"CreationDate": None}}


def _format(path: FilePath) -> str:
    name = text_path(path) if path != "" else ""
    if (found := os.path.splitext(name)[1][1:].lower()) not in _UNDATED:
        raise InputError(f"--plot: expected a file name that ends in .png, .svg or .pdf, found {name!r}")
    return found


def _require_matplotlib() -> None:
    try:
        import_module("matplotlib")
        import_module("matplotlib.figure")
    except ImportError:
        raise InputError("--plot needs Matplotlib, which the extra 'plot' brings: pip install matplotlib") from None


def check_plot(path: FilePath | None, others: Iterable[FilePath] = ()) -> None:
    """Raise what drawing to `path` would, before any work is done. `others` are the command's other files."""
    if path is not None:
        _format(path)
        check_output(path, others)
        _require_matplotlib()


@contextmanager
def canvas(path: FilePath | None, width: float, height: float) -> Iterator[Figure]:
    """An empty figure, which is saved once it is drawn if there is a path. No window or backend is involved."""
    check_plot(path)
    _require_matplotlib()
    from exact.writers.plots.sheet import Sheet, styled

    with styled():
        yield (figure := Sheet((width, height), layout="constrained"))
    if path is not None:
        figure.savefig(data := io.BytesIO(), format=_format(path), metadata=_UNDATED[_format(path)])
        write_whole(path, data.getvalue())


def shades(count: int) -> list[Any]:
    """From dark to light, so that the order shows in grey too."""
    from matplotlib import colormaps

    return [colormaps["viridis"](0.1 + 0.75 * n / max(count - 1, 1)) for n in range(count)]


def legible_ids(ids: list[str]) -> list[str]:
    """Ids as text: a letter that the fonts lack is shown as its escape, and a long id loses its middle."""
    from matplotlib import font_manager, rcParams

    fonts = (font_manager.get_font(font_manager.findfont(family)) for family in rcParams["font.family"])
    known = {code for font in fonts for code in font.get_charmap()}
    names = ["".join(c if c.isprintable() and ord(c) in known else ascii(c)[1:-1] for c in name) for name in ids]
    half = MAX_NAME // 2
    return [name if len(name) <= MAX_NAME else f"{name[: half - 1]}…{name[-half:]}" for name in names]


def short_label(text: str) -> str:
    """A name for a legend, without its middle if it is long."""
    return text if len(text) <= MAX_LABEL else f"{text[: MAX_LABEL - 11]}…{text[-10:]}"
