"""The public Python names, from their signatures and docstrings."""

import ast
import inspect
import textwrap
from collections.abc import Iterable, Iterator
from enum import Enum
from functools import cached_property
from typing import Any, get_args

import flight
import flight.kernel
import flight.messages
import ground_sim
from docs.generate.markdown import own_doc, table
from ground_sim.output import notebook, notebook_studies

_RESULTS: dict[str, tuple[type, str]] = {
    "Every result": (notebook.ShownRun, "verdict summary table figure"),
    "A plan or a run": (
        notebook.ShownRun,
        "status has_plan delta_v_m_s delta_v_limit_m_s costs final_roe_m terminal_error_rtn_m "
        "min_separation_m after_failure_m burns",
    ),
    "A plan alone": (notebook.ShownPlan, "miss_m open_loop_error_m"),
    "A run alone": (notebook.ShownRun, "terminal_error_m terminal_error_norm_m replans events"),
    "A formation": (
        notebook.ShownFormation,
        "status has_plan delta_v_m_s costs min_separation_m at_fault runs",
    ),
    "A campaign": (
        notebook_studies.ShownCampaign,
        "status runs failures success_lower_bound delta_v_m_s quantiles",
    ),
    "A sweep": (notebook_studies.ShownSweep, "status rows failures"),
}
_METHODS = {
    "FlightApp": "step checkpoint restore rewind plan command message counters parameters",
    "Navigation": "from_states",
    "Schedule": "phased explicit",
    "Slew": "at attitude_at",
    "Kernel": "plan check predict matrices",
    "Shape": "fitting choosing",
}


def blocks() -> Iterator[str]:
    yield "# The Python interface"
    yield (
        "These names are public, and later releases keep them. The packages ship their types. "
        "[Notebooks](notebooks.md) introduces the simulator, and [the flight app](flight-app.md) "
        "what flies."
    )
    yield "## `ground_sim`"
    yield from _entries(ground_sim, ground_sim.__all__)
    yield "## Results"
    for title, (kind, names) in _RESULTS.items():
        yield f"### {title}"
        yield _members(kind, names)
    yield "## `flight`"
    yield from _entries(flight, flight.__all__)
    yield "## `flight.messages`"
    telecommands = (kind.__name__ for kind in get_args(flight.messages.Telecommand))
    yield from _entries(flight.messages, ["Firing", "Slew", *telecommands])
    yield "## `flight.kernel`"
    yield from _entries(flight.kernel, flight.kernel.__all__)


def _entries(module: object, names: Iterable[str]) -> Iterator[str]:
    for name in names:
        thing = getattr(module, name)
        if thing is flight.InputError and module is flight:
            continue
        yield f"### `{name}`"
        yield from filter(None, [own_doc(thing)])
        if thing is flight.EventKind:
            yield "[The table of events](flight-app.md#events) has its values."
        elif isinstance(thing, type) and issubclass(thing, Enum):
            yield f"Its values are {', '.join(f'`{member.value}`' for member in thing)}."
        elif text := _fields(thing) if isinstance(thing, type) else _signature(thing, name):
            yield f"```text\n{text}\n```"
        if name in _METHODS:
            yield _members(thing, _METHODS[name])


def _fields(kind: type) -> str:
    """As the source has them, with their comments."""
    lines: list[str] = []
    for base in kind.__mro__[::-1]:
        if base.__module__.startswith("flight"):
            source = inspect.getsource(base)
            for node in getattr(ast.parse(source).body[0], "body", ()):
                if isinstance(node, ast.AnnAssign):
                    lines += source.splitlines()[node.lineno - 1 : node.end_lineno]
                elif getattr(node, "name", "") == "__init__":
                    return _signature(vars(base)["__init__"], kind.__name__)
    return textwrap.dedent("\n".join(lines))


def _signature(function: Any, name: str) -> str:
    """Without the annotations, which an editor shows."""
    parameters = inspect.signature(function).parameters.values()
    bare = [p.replace(annotation=p.empty) for p in parameters if p.name != "self"]
    return f"{name}{inspect.Signature(bare)}"


def _members(kind: type, names: str) -> str:
    rows = []
    for name in names.split():
        member = inspect.getattr_static(kind, name)
        is_value = isinstance(member, property | cached_property)
        shown = name if is_value else _signature(getattr(kind, name), name)
        docs = (inspect.getattr_static(base, name, None) for base in kind.__mro__)
        rows.append((f"`{shown}`", next((own_doc(x) for x in docs if x and x.__doc__), "")))
    return table(("Member", "Meaning"), rows)
