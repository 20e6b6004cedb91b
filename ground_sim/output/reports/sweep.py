"""The report of a sweep."""

import json
import shlex
from collections.abc import Iterator
from dataclasses import replace
from itertools import cycle, groupby, islice
from typing import Any

from ground_sim.campaign.batches import Row
from ground_sim.campaign.sweep import Sweep
from ground_sim.files import writing
from ground_sim.output.reports.chart import COLOURS, Chart, numbers, text
from ground_sim.output.reports.page import Page, Section, Table

ROWS = "rows.csv"
_MOST_LINES, _MOST_SHOWN, _MOST_CELLS = 12, 500, 400
_MOST_IN_A_NOTEBOOK = 30
_FIGURES = (
    ("delta_v_m_s", "ΔV (m/s)", "{:.4f}"),
    ("propellant_kg", "Propellant (kg)", "{:.4g}"),
    ("thruster_hours", "Thrust (h)", "{:.2f}"),
    ("firings", "Firings", "{}"),
    ("miss_m", "Miss (m)", "{:.2f}"),
    ("box_share", "Box taken", "{:.0%}"),
    ("min_separation_m", "Closest (m)", "{:.1f}"),
)


def write_sweep(sweep: Sweep) -> None:
    frame = sweep.frame.with_columns(sweep.frame["warnings"].list.join("; "))
    files = {ROWS: frame.write_csv(), writing.REPORT: sweep_report(sweep)}
    writing.write_together(
        sweep.folder, files | {writing.SUMMARY: writing.as_json(sweep.summary())}
    )


def sweep_overview(sweep: Sweep) -> Page:
    rows = Section("Rows", "", table=rows_table(sweep, _MOST_IN_A_NOTEBOOK))
    return Page(
        sweep.name, *sweep.verdict, [], [rows], sweep.warnings, next(_pictures(sweep), None)
    )


def sweep_report(sweep: Sweep) -> str:
    sections = *islice(_pictures(sweep), 1, None), *_map(sweep), _rows(sweep)
    return replace(sweep_overview(sweep), sections=sections).html()


def rows_table(sweep: Sweep, most: int = _MOST_SHOWN, verdicts: bool = False) -> Table:
    """A figure that no row has is left out."""
    rows = sweep.rows[:most]
    figures = [f for f in _FIGURES if any(row[f[0]] is not None for row in rows)]
    cells = [
        (
            *(_label(row[key]) for key in sweep.keys),
            row["status"].replace("_", " "),
            *("" if row[key] is None else form.format(row[key]) for key, _, form in figures),
            *[row["message"]] * verdicts,
        )
        for row in rows
    ]
    head = *sweep.keys, "Status", *(title for _, title, _ in figures), *["Verdict"] * verdicts
    if more := len(sweep.rows) - len(rows):
        cells.append((f"and {more} more", *[""] * (len(head) - 1)))
    return Table(head, cells)


def _rows(sweep: Sweep) -> Section:
    seed, source = sweep.task.seed, str(sweep.folder / writing.CAMPAIGN_MANIFEST)
    command = shlex.join(["unithrust", "plan" if seed is None else "run", source])
    note = (
        f"{ROWS} has every row and figure. For one row's full report, with advice if it fails, "
        f"give its values by --set to: {command}"
    )
    return Section("Rows", note, table=rows_table(sweep, verdicts=True))


def _label(value: Any) -> str:
    if value is None or isinstance(value, str):
        return value or ""
    return f"{value:.10g}" if isinstance(value, float) else json.dumps(value, ensure_ascii=False)


def _pictures(sweep: Sweep) -> Iterator[Section]:
    """ΔV, and any least value, against each key that varies."""
    measures = [("delta_v_m_s", "ΔV (m/s)")]
    measures = [(key, f"Least {key}") for key in filter(None, [sweep.task.least])] + measures
    for key, values in sweep.task.grid.axes.items():
        if len(values) > 1 and sweep.failures < len(sweep.rows):
            yield _against(sweep, key, measures)


def _against(sweep: Sweep, key: str, measures: list[tuple[str, str]]) -> Section:
    axes = sweep.task.grid.axes
    others = [other for other in axes if other != key and len(axes[other]) > 1]
    numeric = all(type(value) in (int, float) for value in axes[key])
    places = sorted(axes[key]) if numeric else axes[key]

    def line_of(row: Row) -> list[int]:
        return [axes[other].index(row[other]) for other in others]

    lines = [[*rows] for _, rows in groupby(sorted(sweep.rows, key=line_of), line_of)]
    lines = [rows for rows in lines if any(row["status"] == "ok" for row in rows)]
    shown = lines[:: 1 + (len(lines) - 1) // _MOST_LINES]
    chart = Chart([(text(key), text(title)) for _, title in measures], len(measures), row_px=320)
    for panel, (column, _) in enumerate(measures):
        for rows, colour in zip(shown, cycle(COLOURS)):
            rows = sorted(rows, key=lambda row: places.index(row[key]))
            chart.add(
                panel,
                text(", ".join(f"{other} = {_label(rows[0][other])}" for other in others)),
                x=places if numeric else [text(_label(value)) for value in places],
                y=numbers([row[column] for row in rows]),
                mode="lines+markers" if numeric else "markers",
                line={"color": colour, "width": 1.6},
                marker={"color": colour, "size": 7 if numeric else 10},
            )
        room = 0.04 * (places[-1] - places[0]) if numeric else 0.5
        first, last = (places[0], places[-1]) if numeric else (0, len(places) - 1)
        kind = "linear" if numeric else "category"
        chart.axis("x", panel, type=kind, range=[first - room, last + room])
    note = "A row that is not ok has no point." * bool(sweep.failures)
    note += f" {len(shown)} of the {len(lines)} lines are drawn." * (len(shown) < len(lines))
    return Section(f"ΔV against {key}", note.strip(), chart.figure())


def _map(sweep: Sweep) -> Iterator[Section]:
    varied = {key: values for key, values in sweep.task.grid.axes.items() if len(values) > 1}
    if len(varied) == 2 and len(sweep.rows) <= _MOST_CELLS:
        (down, ys), (across, xs) = varied.items()
        cells = [
            f"{row['delta_v_m_s']:.4f}"
            if row["status"] == "ok"
            else row["status"].replace("_", " ")
            for row in sweep.rows
        ]
        rows = [[_label(y), *cells[k * len(xs) : (k + 1) * len(xs)]] for k, y in enumerate(ys)]
        note = f"In m/s, with {down} down and {across} across."
        yield Section("ΔV of each pair", note, table=Table(["", *map(_label, xs)], rows))
