"""Draws the figure for a bank, a dephasing scan, fitting factors, a search, a waveform or data."""

import argparse
import io
import sys
from pathlib import Path

from matplotlib import pyplot

from .._library import Error, InvalidError
from .._signal import noise_curves
from . import figure
from ._style import LABELS


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="emribank-plot",
        description=__doc__,
        epilog="Example: emribank-plot banks/example.h5 -o example.png",
    )
    parser.add_argument("file", type=Path, metavar="FILE", help="a file that emribank wrote")
    parser.add_argument(
        "-o", "--output", type=Path, help="a .png, .pdf or .svg file (default: FILE as .png)"
    )
    parser.add_argument("--force", action="store_true", help="replace an existing picture")
    parser.add_argument("--show", action="store_true", help="open a window; save only with -o")
    for axis in "xy":
        parser.add_argument(
            f"-{axis}", choices=LABELS, help=f"the parameter on a map's {axis} axis"
        )
    parser.add_argument("--noise", default="lisa", help="the curve under a bank's tracks")
    parser.add_argument("--dpi", type=int, default=150, help="dots per inch (default 150)")
    return parser


def _draw(options: argparse.Namespace) -> None:
    output = options.output or (None if options.show else options.file.with_suffix(".png"))
    if output and output.exists() and output.samefile(options.file):
        raise InvalidError(f"{output} is the input; name another picture with -o")
    if output and output.exists() and not options.force:
        raise InvalidError(f"{output} exists; pass --force to replace it")
    if options.noise not in noise_curves():
        raise InvalidError(f"--noise must be one of {', '.join(noise_curves())}")
    if not options.show:
        pyplot.switch_backend("agg")
    made = figure(options.file, options.x, options.y, options.noise)
    if output:
        picture = io.BytesIO()
        made.savefig(picture, format=output.suffix[1:].lower() or "png", dpi=options.dpi)
        output.parent.mkdir(parents=True, exist_ok=True)
        output.write_bytes(picture.getvalue())
        print(f"wrote {output}", file=sys.stderr)
    if options.show:
        pyplot.show()
    pyplot.close(made)


def main(arguments: list[str] | None = None) -> int:
    """Returns 0 when done, 2 for bad usage or input, and 1 for any other failure."""
    try:
        _draw(_parser().parse_args(arguments))
    except (Error, OSError, ValueError) as error:
        print(f"emribank-plot: {error}", file=sys.stderr)
        return 2 if isinstance(error, ValueError | FileNotFoundError | IsADirectoryError) else 1
    return 0
