"""Printing, and plots written on request."""

import sys
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING

from studies._files.text import printable

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def say(text: str) -> None:
    print(printable(text), file=sys.stderr)


def warn(warnings: Iterable[str]) -> None:
    for warning in warnings:
        say(f"warning: {warning}")


def write_plots(folder: Path, figures: Mapping[str, "Figure"]) -> None:
    from studies._report.images import files_of

    folder.mkdir(parents=True, exist_ok=True)
    for name, figure in figures.items():
        for ending, content in files_of(figure).items():
            (folder / f"{name}.{ending}").write_bytes(content)
    say(f"Wrote {', '.join(figures) or 'no plots'} to {folder}.")
