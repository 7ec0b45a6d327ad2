"""Charts, drawn with Matplotlib."""

import textwrap
from dataclasses import replace
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from costfire.reports import style
from costfire.reports.study.charts import Chart, Panel, tick_label
from costfire.reports.study.lines import Line
from costfire.reports.words import shown

# In inches.
_PANEL_WIDTH, _PANEL_HEIGHT = 3.35, 2.55
_ABOVE, _BELOW, _HEAD, _KEY_WIDTH, _KEY_ROW = 0.38, 0.58, 0.55, 2.5, 0.215
_MOST_KEPT = 4


def draw_panel(axes: Axes, chart: Chart, panel: Panel) -> list[Line2D]:
    """Bands, lines and axes. Returns a line for each of the chart's."""
    steps, count, bands, colours, drawn = len(chart.steps), len(chart.lines), [], [], []
    stride = max(1, round(steps / 3.5))
    for row, line in enumerate(chart.lines):
        # At a single step the lines stand side by side.
        x = np.arange(steps) if steps > 1 else (row + np.array([0.08, 0.5, 0.92])) / count - 0.5
        marks = (row % stride, stride) if steps > 1 else [1]
        middle = np.resize(panel.middle[row], len(x))
        drawn.append(axes.add_line(Line2D(x, middle, markevery=marks, **_look(line))))
        if panel.band is not None:
            low, high = (np.resize(edge[row], len(x)) for edge in panel.band)
            known = np.flatnonzero(~np.isnan(low + high))
            for run in np.split(known, np.flatnonzero(np.diff(known) > 1) + 1):
                ring = np.r_[x[run], x[run][::-1]], np.r_[low[run], high[run][::-1]]
                bands.append(np.column_stack(ring))
                colours.append(line.colour)
    alpha = 0.09 if count > 5 and steps > 1 else 0.16
    shades = PolyCollection(bands, facecolors=colours, alpha=alpha, linewidths=0)
    axes.add_collection(shades, autolim=False)
    reach = 0.025 * (steps - 1) if steps > 1 else 0.55
    margin = 0.025 * (panel.ticks[-1] - panel.ticks[0])
    axes.set_xticks(chart.marked_steps, [chart.steps[step] for step in chart.marked_steps])
    axes.set_yticks(panel.ticks, list(map(tick_label, panel.ticks)))
    axes.set_xlim(-reach, steps - 1 + reach)
    axes.set_ylim(panel.ticks[0] - margin, panel.ticks[-1] + margin)
    axes.set_xlabel(chart.along)
    axes.set_ylabel(panel.measure)
    axes.set_title(panel.title, parse_math=False)
    return drawn


def _look(line: Line) -> dict[str, Any]:
    return {
        "color": line.colour,
        "linewidth": line.width,
        "linestyle": (0, line.dash) if line.dash else "-",
        "marker": (line.sides, 0, line.angle) if line.sides else "",
        "markersize": 5.5 if line.sides > 6 else 7.5,
        "markeredgecolor": "white",
        "markeredgewidth": 0.5,
    }


class Sheets:
    """Draws whole figures, each good until the next. Call it under `style.house_style`.

    Making axes costs more than drawing on them, so charts of one layout share theirs.
    """

    def __init__(self) -> None:
        self._kept: dict[Any, Figure] = {}

    def figure(self, chart: Chart, title: str, setting: str) -> Figure:
        digits = max(len(tick_label(tick)) for panel in chart.panels for tick in panel.ticks)
        layout = replace(chart, key="", name="", note="", panels=()), len(chart.panels), digits > 3
        figure = self._kept.pop(layout, None) or _blank(chart, 0.8 if digits <= 3 else 1.4)
        self._kept = dict([*self._kept.items(), (layout, figure)][-_MOST_KEPT:])
        for axes, panel in zip(figure.axes, chart.panels, strict=True):
            for artist in [*axes.lines, *axes.collections]:
                artist.remove()
            draw_panel(axes, chart, panel)
        heading, footing = figure.texts
        width = figure.get_figwidth()
        heading.set_text(shown(title, int(width * 7.5)))
        lines = textwrap.wrap(f"{setting} {chart.note}", int(width * 14.5), max_lines=2)
        footing.set_text("\n".join(lines))
        return figure


def _blank(chart: Chart, left: float) -> Figure:
    """The key takes the place of a last panel, or else stands on the right."""
    count = len(chart.panels)
    columns = 2 if count == 4 else min(count, 3)
    rows, cell = -(-count // columns), (left + _PANEL_WIDTH, _ABOVE + _PANEL_HEIGHT + _BELOW)
    names = [shown(line.name, 30) for line in chart.lines]
    fits = count % columns and len(names) * _KEY_ROW < cell[1] - _ABOVE
    key_columns = 1 if fits else -(-len(names) // int((rows * cell[1] - _ABOVE) / _KEY_ROW))
    key_width = 0 if fits else key_columns * (1.0 + 0.085 * max(map(len, names)))
    width = max(columns * cell[0] + key_width + 0.25, cell[0] + _KEY_WIDTH)
    height = _HEAD + rows * cell[1] + 0.45
    figure = style.new_figure(width, height)
    for place in range(count):
        row, column = divmod(place, columns)
        x, y = column * cell[0] + left, height - _HEAD - (row + 1) * cell[1] + _BELOW
        axes = figure.add_axes(
            (x / width, y / height, _PANEL_WIDTH / width, _PANEL_HEIGHT / height)
        )
        axes.grid(axis="y")
        axes.set_axisbelow(True)
        # Fixed places spare Matplotlib from measuring every tick label.
        axes.xaxis.set_label_coords(0.5, -0.3 / _PANEL_HEIGHT)
        axes.yaxis.set_label_coords((0.33 - left) / _PANEL_WIDTH, 0.5)
    row, column = divmod(count, columns) if fits else (0, columns)
    corner = column * cell[0] + (left if fits else 0.15), height - _HEAD - row * cell[1] - 0.25
    legend = figure.legend(
        [Line2D([], [], **_look(line)) for line in chart.lines],
        ["name"] * len(names),
        loc="upper left",
        bbox_to_anchor=(corner[0] / width, corner[1] / height),
        ncols=key_columns,
        handlelength=4.2,
    )
    for text, name in zip(legend.get_texts(), names, strict=True):
        text.set_text(name)
    figure.text(0.2 / width, 1 - 0.4 / height, "", size=14, weight="bold")
    figure.text(0.2 / width, 0.42 / height, "", size=8.5, color=style.MUTED, va="top")
    return figure
