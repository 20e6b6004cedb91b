"""Lays out a report: the verdict, the key figures, then charts and tables."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from importlib.metadata import distribution, version
from pathlib import Path
from typing import Any

from jinja2 import Environment, FileSystemLoader, StrictUndefined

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

    def html(self) -> str:
        environment = Environment(
            loader=FileSystemLoader(_TEMPLATES), autoescape=True, undefined=StrictUndefined
        )
        library = distribution("plotly").locate_file("plotly/package_data/plotly.min.js")
        return environment.get_template("page.html").render(
            page=self, plotly=Path(str(library)).read_text("utf-8"), version=version("unithrust")
        )
