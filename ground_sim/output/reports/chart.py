"""Builds a plotly figure of one or more panels."""

import html
import math
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from flight.vectors import Array
from ground_sim.output.reports.page import Figure

BLUE, ORANGE, GREEN, RED, GREY = "#1f63b5", "#e07b16", "#1b7a43", "#b3261e", "#7b8794"
COLOURS = (
    *(BLUE, ORANGE, GREEN, "#8e44ad", "#0e9aa7", "#8c564b"),
    *("#d45fa6", "#8a8a12", "#34495e", "#5dade2", "#f1b80f", "#52be80"),
)
_TURN = np.linspace(0, math.tau, 73)
_MOST_POINTS = 6000


def text(users: str) -> str:
    """plotly reads some HTML in its labels."""
    return html.escape(users, quote=False)


def numbers(values: ArrayLike) -> list[float | None]:
    """Short, and with a gap for each NaN."""
    floats = np.asarray(values, np.float64).tolist()
    return [float(f"{value:.7g}") if math.isfinite(value) else None for value in floats]


def thinned(count: int) -> slice:
    return slice(None, None, 1 + count // _MOST_POINTS)


def outline(values: Array) -> NDArray[np.intp]:
    """The rows that draw a long curve: the least and the greatest of each few."""
    if len(values) <= _MOST_POINTS:
        return np.arange(len(values))
    size = 1 + 3 * len(values) // _MOST_POINTS
    groups = np.pad(values, (0, -len(values) % size), "edge").reshape(-1, size)
    extremes = size * np.arange(len(groups)) + [groups.argmin(axis=1), groups.argmax(axis=1)]
    return np.unique(np.r_[0, np.minimum(extremes.ravel(), len(values) - 1), len(values) - 1])


class Chart:
    """Each panel is given as the titles of its two axes."""

    def __init__(
        self, panels: Sequence[tuple[str, str]], columns: int = 1, row_px: int = 260
    ) -> None:
        rows = math.ceil(len(panels) / columns)
        self._data: list[dict[str, Any]] = []
        self.layout: dict[str, Any] = {
            "height": 90 + rows * row_px,
            "margin": {"l": 70, "r": 20, "t": 36, "b": 50},
            "grid": {
                "rows": rows,
                "columns": columns,
                "pattern": "independent",
                "xgap": 0.24 if columns < 3 else 0.3,
                "ygap": 64 / row_px,
            },
            "legend": {"orientation": "h", "x": 0, "y": 1, "yanchor": "bottom"},
            "font": {"family": "system-ui, sans-serif", "size": 12},
            "showlegend": True,
            "shapes": [],
        }
        for panel, titles in enumerate(panels):
            for axis, title in zip("xy", titles, strict=True):
                self.axis(
                    axis,
                    panel,
                    title={"text": title, "standoff": 8},
                    zeroline=False,
                    automargin=True,
                    exponentformat="power",
                )

    def axis(self, axis: str, panel: int, **settings: Any) -> None:
        self.layout.setdefault(f"{axis}axis{_suffix(panel)}", {}).update(settings)

    def add(self, panel: int, name: str, **trace: Any) -> None:
        """Traces of one name share one entry in the legend."""
        first = bool(name) and all(other["name"] != name for other in self._data)
        axes = {f"{axis}axis": f"{axis}{_suffix(panel)}" for axis in "xy"}
        self._data.append({"name": name, "legendgroup": name, "showlegend": first, **axes, **trace})

    def line(
        self,
        panel: int,
        name: str,
        x: ArrayLike,
        y: ArrayLike,
        colour: str,
        dash: str = "solid",
        width: float = 1.6,
        **trace: Any,
    ) -> None:
        style = {"color": colour, "dash": dash, "width": width}
        self.add(panel, name, x=numbers(x), y=numbers(y), mode="lines", line=style, **trace)

    def curve(self, panel: int, name: str, x: Array, y: Array, colour: str) -> None:
        """A line against time, of any length."""
        rows = outline(y)
        self.line(panel, name, x[rows], y[rows], colour)

    def dots(
        self,
        panel: int,
        name: str,
        x: ArrayLike,
        y: ArrayLike,
        colour: str,
        symbol: str = "circle",
        size: int = 7,
    ) -> None:
        marker = {"color": colour, "symbol": symbol, "size": size}
        x, y = (np.asarray(values)[thinned(2 * np.size(values))] for values in (x, y))
        self.add(panel, name, x=numbers(x), y=numbers(y), mode="markers", marker=marker)

    def sphere(self, panel: int, x_m: float, y_m: float, radius_m: float) -> None:
        circle = x_m + radius_m * np.cos(_TURN), y_m + radius_m * np.sin(_TURN)
        self.line(panel, "Keep-out sphere", *circle, RED, fill="toself", fillcolor="#b3261e22")

    def shade(self, panel: int, spans: Iterable[Sequence[float]]) -> None:
        refs = {"xref": f"x{_suffix(panel)}", "yref": f"y{_suffix(panel)} domain"}
        look = {"fillcolor": GREY, "opacity": 0.18, "line": {"width": 0}, "layer": "below"}
        for start, end in spans:
            self.layout["shapes"].append(
                {"type": "rect", "x0": start, "x1": end, "y0": 0, "y1": 1, **refs, **look}
            )

    def same_scale(self, panel: int) -> None:
        self.axis("y", panel, scaleanchor=f"x{_suffix(panel)}")

    def figure(self) -> Figure:
        return {"data": self._data, "layout": self.layout}


def _suffix(panel: int) -> str:
    return str(panel + 1) if panel else ""
