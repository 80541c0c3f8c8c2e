"""The look that the report's pictures share. It needs neither Qt nor a display."""

import base64
import io
import warnings

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.colors import to_hex
from matplotlib.figure import Figure
from matplotlib.ticker import EngFormatter

from omicsviewer.model.arrays import Floats

ACCENT, WARNING, QUIET = "#0072b2", "#d55e00", "#b4bcc6"
_CATEGORIES = (
    "#0072b2",
    "#e69f00",
    "#009e73",
    "#cc79a7",
    "#56b4e9",
    "#d55e00",
    "#f0e442",
    "#555555",
)  # Okabe and Ito
_WIDTH_INCHES, _LEFT_INCHES, _DPI = 9.6, 0.72, 110


def new_figure(
    columns: int, height: float = 2.6, *, right: float = 0.15, bottom: float = 0.48
) -> tuple[Figure, list[Axes]]:
    """Sizes are in inches. Margins and labels have fixed places, as finding them costs more than drawing."""
    figure = Figure((_WIDTH_INCHES, height), dpi=_DPI)
    FigureCanvasAgg(figure)
    width = (_WIDTH_INCHES - right) / columns - _LEFT_INCHES
    axes = []
    for column in range(columns):
        left = _LEFT_INCHES + column * (width + _LEFT_INCHES)
        box = (left / _WIDTH_INCHES, bottom / height, width / _WIDTH_INCHES, 1 - (bottom + 0.3) / height)
        plot = figure.add_axes(box)
        plot.spines[["top", "right"]].set_visible(False)
        plot.tick_params(labelsize=8)
        plot.locator_params(nbins=4)
        plot.xaxis.set_label_coords(0.5, -0.27 / (height - bottom - 0.3))
        plot.yaxis.set_label_coords(-0.52 / width, 0.5)
        axes.append(plot)
    return figure, axes


def label(plot: Axes, title: str, x: str, y: str) -> None:
    """Users' text is never read as mathematics, whatever dollar signs it has."""
    plot.set_title(title, fontsize=9.5, loc="left", y=1.0, parse_math=False)
    plot.set_xlabel(x, fontsize=8.5, parse_math=False)
    plot.set_ylabel(y, fontsize=8.5, parse_math=False)


def abbreviate_y(plot: Axes) -> None:
    """Large numbers as 250k or 1.5M, which fit the margin."""
    plot.yaxis.set_major_formatter(EngFormatter(sep=""))


def shortened(name: str, most: int) -> str:
    """On one line, and without its middle if it is long: names tend to differ at their ends."""
    name = " ".join(name.split())
    return name if len(name) <= most else f"{name[: most // 2 - 1]}…{name[-(most // 2) :]}"


def run_order_colours(runs: int) -> Floats:
    return np.asarray(colormaps["viridis"](np.linspace(0, 0.92, runs)))


def category_colours(count: int) -> list[str]:
    if count <= len(_CATEGORIES):
        return list(_CATEGORIES[:count])
    return [to_hex(colour) for colour in colormaps["turbo"](np.linspace(0.05, 0.95, count))]


def as_png(figure: Figure) -> str:
    file = io.BytesIO()
    with warnings.catch_warnings():
        warnings.filterwarnings(
            "ignore", "Glyph"
        )  # a name in a script that the font lacks; the tables have it
        figure.savefig(file, format="png", metadata={"Software": None}, pil_kwargs={"compress_level": 3})
    return base64.b64encode(file.getvalue()).decode()
