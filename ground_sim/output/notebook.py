"""Results as the Python interface returns them: each has its tables, its picture and a short repr,
and shows itself in Jupyter. The libraries for those are loaded when they are first needed."""

import textwrap
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import replace
from typing import TYPE_CHECKING, Any, TypeVar

from flight import InputError
from ground_sim.results.assessment import AssessedMessage
from ground_sim.results.common import Result, Verdict
from ground_sim.results.formation import FormationResult
from ground_sim.results.nominal_run import NominalRun
from ground_sim.results.plan import PlanResult
from ground_sim.results.run import RunResult

if TYPE_CHECKING:
    import plotly.graph_objects
    import polars as pl

    from ground_sim.output.reports.page import Page

Tables = dict[str, Callable[[], "pl.DataFrame"]]
_Shown = TypeVar("_Shown", bound="Shown")
_MOST_MESSAGE = 1500


class Shown(ABC):
    """What every result has."""

    if TYPE_CHECKING:

        @property
        def verdict(self) -> Verdict: ...

    @abstractmethod
    def _overview(self) -> "Page":
        """The verdict, the picture and the key figures."""

    def _tables(self) -> Tables:
        return {}

    def table(self, name: str | None = None) -> "pl.DataFrame":
        """A polars frame, with the unit in each column's name. By default, the first of them."""
        tables = self._tables()
        if (build := tables.get(name or next(iter(tables), ""))) is None:
            advice = f"use one of {', '.join(tables)}" if tables else "see its summary()"
            raise InputError(f"this result has no table {name!r}; {advice}")
        return build()

    def figure(self) -> "plotly.graph_objects.Figure":
        """The report's first picture, as a plotly figure to zoom into or to change."""
        from plotly.graph_objects import Figure

        if not ((picture := self._overview().picture) and picture.figure):
            raise InputError(f"this result has no picture: {self.verdict.message}")
        return Figure(picture.figure)

    def __repr__(self) -> str:
        status, message = self.verdict
        kind = type(self).__name__.removeprefix("Shown").replace("NominalRun", "Plan")
        return f"<{kind} {status}: {textwrap.shorten(message, _MOST_MESSAGE, placeholder=' …')}>"

    def _repr_html_(self) -> str:
        return self._overview().cell()


def as_shown(kind: type[_Shown], result: Any) -> _Shown:
    """With all that it has worked out so far."""
    other = object.__new__(kind)
    vars(other).update(vars(result))
    return other


class _Flight(Shown, Result):
    def _tables(self) -> Tables:
        from ground_sim.output.tables import tables_of

        return tables_of(self)

    def _overview(self) -> "Page":
        from ground_sim.output.reports.plan_or_run import flight_overview

        return flight_overview(self)


class ShownPlan(_Flight, PlanResult):
    pass


class ShownRun(_Flight, RunResult):
    pass


class ShownNominalRun(ShownRun, NominalRun):
    pass


class ShownFormation(Shown, FormationResult):
    deputies: dict[str, ShownRun]  # type: ignore[assignment]

    def _tables(self) -> Tables:
        from ground_sim.output.tables import formation_tables

        return formation_tables(self)

    def _overview(self) -> "Page":
        from ground_sim.output.reports.formation import formation_overview

        return formation_overview(self)


class ShownConjunction(Shown, AssessedMessage):
    def _overview(self) -> "Page":
        from ground_sim.output.reports.conjunction_charts import message_page

        return message_page(self)


def shown_plan(
    result: PlanResult | NominalRun | FormationResult,
) -> ShownPlan | ShownNominalRun | ShownFormation:
    if isinstance(result, FormationResult):
        return _shown_formation(result, ShownNominalRun)
    if isinstance(result, PlanResult):
        return as_shown(ShownPlan, result)
    return as_shown(ShownNominalRun, result)


def shown_run(result: RunResult | FormationResult) -> ShownRun | ShownFormation:
    if isinstance(result, FormationResult):
        return _shown_formation(result, ShownRun)
    return as_shown(ShownRun, result)


def _shown_formation(result: FormationResult, kind: type[ShownRun]) -> ShownFormation:
    deputies = {name: as_shown(kind, run) for name, run in result.deputies.items()}
    return as_shown(ShownFormation, replace(result, deputies={**deputies}))
