"""Lays out a report: the verdict, the picture, the budgets, the key figures, and the rest."""

import base64
from collections.abc import Sequence
from dataclasses import dataclass, field
from importlib.metadata import distribution, version
from pathlib import Path
from typing import Any

from jinja2 import Environment, FileSystemLoader, StrictUndefined, Template

Figure = dict[str, Any]  # plotly's own JSON; building its Python objects would take seconds

_TEMPLATES = Path(__file__).parent / "templates"


@dataclass(frozen=True)
class Table:
    head: Sequence[str]
    rows: Sequence[Sequence[str]]


@dataclass(frozen=True)
class Section:
    title: str
    note: str
    figure: Figure | None = None
    table: Table | None = None


@dataclass(frozen=True)
class Page:
    title: str
    status: str
    message: str
    facts: Sequence[tuple[str, str]]
    sections: Sequence[Section]
    warnings: Sequence[str] = field(default_factory=tuple)
    picture: Section | None = None
    budgets: Section | None = None

    def html(self) -> str:
        library = distribution("plotly").locate_file("plotly/package_data/plotly.min.js")
        plotly = Path(str(library)).read_text("utf-8")
        return _template("page.html").render(page=self, plotly=plotly, version=version("unithrust"))

    def cell(self) -> str:
        """For a notebook: with a still picture, and of the other sections only their tables."""
        from ground_sim.output.reports.still import png

        image = png(self.picture.figure) if self.picture and self.picture.figure else b""
        return _template("cell.html").render(page=self, png=base64.b64encode(image).decode())


def _template(name: str) -> Template:
    loader = FileSystemLoader(_TEMPLATES)
    return Environment(loader=loader, autoescape=True, undefined=StrictUndefined).get_template(name)
