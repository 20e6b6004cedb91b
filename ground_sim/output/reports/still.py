"""Draws a chart as a PNG, which any notebook shows without a script or a network."""

import html
import io
import math
from typing import Any

import numpy as np
from matplotlib import rc_context
from matplotlib.axes import Axes
from matplotlib.figure import Figure

_MARKERS = {"circle": "o", "circle-open": "o", "x": "X", "star": "*", "diamond": "D"}
_DASHES = {"solid": "-", "dash": "--", "dot": ":"}
_PX_AN_INCH, _WIDTH_PX = 100, 960


def png(figure: dict[str, Any]) -> bytes:
    layout, buffer = figure["layout"], io.BytesIO()
    count = sum(key.startswith("xaxis") for key in layout)
    size = _WIDTH_PX / _PX_AN_INCH, layout["height"] / _PX_AN_INCH
    with rc_context({"text.parse_math": False, "font.size": 9}):
        canvas, handles = Figure(size, _PX_AN_INCH, layout="constrained"), dict[str, Any]()
        for panel in range(count):
            suffix = str(panel + 1) if panel else ""
            axes = canvas.add_subplot(layout["grid"]["rows"], layout["grid"]["columns"], panel + 1)
            for trace in (trace for trace in figure["data"] if trace["xaxis"] == f"x{suffix}"):
                drawn = _draw(axes, trace)
                handles |= {html.unescape(trace["name"]): drawn} if trace["showlegend"] else {}
            _label(axes, layout[f"xaxis{suffix}"], layout[f"yaxis{suffix}"])
        if handles:
            columns = max(1, min(len(handles), 120 // (6 + max(map(len, handles)))))
            canvas.legend(
                handles.values(), handles, loc="outside upper left", ncols=columns, frameon=False
            )
        canvas.savefig(buffer, format="png")
    return buffer.getvalue()


def _draw(axes: Axes, trace: dict[str, Any]) -> Any:
    x = [math.nan if value is None else value for value in trace["x"]]
    x = [html.unescape(value) if isinstance(value, str) else value for value in x]
    y, marker, line = np.array(trace["y"], float), trace.get("marker", {}), trace.get("line", {})
    if trace.get("type") == "bar":
        return axes.bar(x, y, 0.95 * min(np.diff(x), default=1.0), color=marker["color"])
    if trace.get("fill") == "toself":
        axes.fill(x, y, color=trace["fillcolor"], linewidth=0)
    symbol = marker.get("symbol", "circle")
    return axes.plot(
        x,
        y,
        color=(line or marker)["color"],
        linestyle=_DASHES[line.get("dash", "solid")] if "lines" in trace["mode"] else "",
        linewidth=0.75 * line.get("width", 1),
        marker=_MARKERS[symbol] if "markers" in trace["mode"] else "",
        markersize=0.75 * marker.get("size", 1),
        fillstyle="none" if symbol.endswith("open") else "full",
    )[0]


def _label(axes: Axes, x: dict[str, Any], y: dict[str, Any]) -> None:
    axes.grid(color="#e6e9ed")
    axes.set_axisbelow(True)
    for name, axis in ("x", x), ("y", y):
        settings = {f"{name}label": html.unescape(axis["title"]["text"])}
        settings |= {f"{name}scale": "log"} if axis.get("type") == "log" else {}
        axes.set(**settings, **({f"{name}lim": axis["range"]} if "range" in axis else {}))
    if "scaleanchor" in y:
        axes.set_aspect("equal", "box" if "range" in y else "datalim")
