"""What the plots share: colours, labels, and the rows that stand for a large file."""

from typing import Any

import numpy as np
from matplotlib import ticker
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine

from .._files import File
from .._library import DAY, MONTH, InvalidError

# Okabe and Ito's palette and viridis both survive colour blindness.
BLUE, VERMILION, GREEN, ORANGE, PURPLE, SKY, BLACK = COLOURS = (
    "#0072B2",
    "#D55E00",
    "#009E73",
    "#E69F00",
    "#CC79A7",
    "#56B4E9",
    "#000000",
)
DASHES = ("-", "--", "-.", ":")
COLOUR_MAP = "viridis"
GREY = "0.8"
PANEL_INCHES = (5.0, 3.8)
MOST_POINTS = 20000

LABELS = {
    "m1": r"$m_1$ ($M_\odot$)",
    "q1": r"spin $q_1$",
    "m2": r"$m_2$ ($M_\odot$)",
    "q2": r"spin $q_2$",
}


def line(index: int) -> dict[str, Any]:
    """The style of one of several lines, which differ in their dashes as well as their colours."""
    return {"color": COLOURS[index % len(COLOURS)], "linestyle": DASHES[index % len(DASHES)]}


def plain(text: object) -> str:
    """A user's text, kept from being read as mathematics."""
    return str(text).replace("$", r"\$")


def panels(count: int, columns: int = 2) -> tuple[Figure, list[Axes]]:
    """A figure with so many panels, in rows."""
    from matplotlib import pyplot

    columns = min(columns, count)
    rows = -(-count // columns)
    width, height = PANEL_INCHES
    layout = ConstrainedLayoutEngine(wspace=0.06, hspace=0.05)
    figure = pyplot.figure(figsize=(width * columns, height * rows), layout=layout)
    return figure, [figure.add_subplot(rows, columns, i + 1) for i in range(count)]


def axes_or_new(ax: Axes | None) -> Axes:
    return panels(1)[1][0] if ax is None else ax


def require_kind(file: File, *kinds: str) -> None:
    if file.kind not in kinds:
        raise InvalidError(f"{file.path} is a {file.kind} file, not a {' or '.join(kinds)} file")
    if not len(file):
        raise InvalidError(f"{file.path} has no rows to plot")


def some_rows(file: File, most: int = MOST_POINTS) -> np.ndarray:
    """Every row, or the same random ones each time. Equal steps would alias with a grid."""
    return np.sort(np.random.default_rng(0).choice(len(file), min(len(file), most), replace=False))


def counted(shown: int, total: int, things: str) -> str:
    things = things.removesuffix("s") if total == 1 else things
    return f"{total:,} {things}" if shown == total else f"{shown:,} of {total:,} {things}"


def time_unit(longest_s: float) -> tuple[float, str]:
    """The seconds in a unit that suits the time, and its name."""
    units = [(MONTH, "months"), (DAY, "days"), (3600.0, "hours")]
    return next((unit for unit in units if longest_s >= 3 * unit[0]), (1.0, "s"))


def plane(values: dict[str, np.ndarray], x: str | None, y: str | None) -> tuple[str, str]:
    """The two parameters to plot: those given, and then those that vary."""
    for name in (x, y):
        if name not in (None, *LABELS):
            raise InvalidError(f"an axis must be m1, m2, q1 or q2, not {name!r}")
    if x and x == y:
        raise InvalidError(f"both axes are {x}")
    spare = sorted(
        (name for name in LABELS if name not in (x, y)), key=lambda name: np.ptp(values[name]) == 0
    )
    return x or spare.pop(0), y or spare.pop(0)


def is_wide(name: str, values: np.ndarray) -> bool:
    """Whether a parameter needs a logarithmic axis."""
    return name in ("m1", "m2") and bool(values.max() >= 10 * values.min())


def label_plane(ax: Axes, values: dict[str, np.ndarray], x: str, y: str) -> None:
    for name, axis, set_scale in ((x, ax.xaxis, ax.set_xscale), (y, ax.yaxis, ax.set_yscale)):
        axis.set_label_text(LABELS[name])
        if is_wide(name, values[name]):
            set_scale("log")
        else:
            axis.set_major_locator(ticker.MaxNLocator(5, steps=[1, 2, 5, 10]))
            axis.set_major_formatter(ticker.ScalarFormatter(useOffset=False, useMathText=True))


def scatter(
    ax: Axes, file: File, rows: np.ndarray, colours: Any, x: str | None, y: str | None, **style: Any
) -> tuple[Any, str, str]:
    """Rows as points in a plane of the parameters, later rows on top and NaN in grey."""
    values = {name: file.read(name, rows) for name in LABELS}
    x, y = plane(values, x, y)
    size = float(np.clip(8000 / len(rows), 4, 40))
    shared: dict[str, Any] = {"s": size, "linewidths": 0, "rasterized": True}
    missing = np.isnan(colours)
    ax.scatter(values[x][missing], values[y][missing], color=GREY, **shared)
    style = {"cmap": COLOUR_MAP, **shared, **style}
    points = ax.scatter(values[x], values[y], c=colours, **style)
    label_plane(ax, values, x, y)
    return points, x, y


def colour_bar(ax: Axes, source: Any, label: str, **options: Any) -> Any:
    return ax.figure.colorbar(source, ax=ax, label=label, **options)
