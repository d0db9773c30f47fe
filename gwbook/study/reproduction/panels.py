"""A figure with one panel for each problem of a grid, however many it has."""

from collections.abc import Sequence
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from gwlib.report import style

ACROSS = 3


def panels_for(
    names: Sequence[str], height: float, **options: Any
) -> tuple[Figure, dict[str, Axes]]:
    rows, columns = -(-len(names) // ACROSS), min(ACROSS, len(names))
    size = (7, rows * height + 0.4)
    figure, axes = style.figure(rows, columns, figsize=size, squeeze=False, **options)
    for panel, name in zip(axes.flat, names, strict=False):
        panel.set_title(name)
    for panel in axes.flat[len(names) :]:
        panel.set_axis_off()
    return figure, dict(zip(names, axes.flat, strict=False))
