"""The report of the study of burn and coast lengths."""

from collections.abc import Callable

from ground_sim.campaign.batches import Row
from ground_sim.campaign.sensitivity import Study
from ground_sim.output.reports.chart import GREEN, Chart
from ground_sim.output.reports.page import Page, Section, Table


def facts(study: Study) -> list[tuple[str, str]]:
    counts = study.cells.select("feasible", "infeasible", "undecided").sum().row(0, named=True)
    return [
        ("Planner", study.mission.config.guidance.planner),
        ("Problems", f"{len(study.cases)}: {len(study.cells)} cells, {study.starts} starts each"),
        *((name.capitalize(), str(count)) for name, count in counts.items()),
    ]


def _grid(
    study: Study, cell: Callable[[Row], object]
) -> tuple[list[str], list[str], list[list[object]]]:
    """The burns, the coasts, and a row of values for each coast."""
    burns = [f"{burn:g}" for burn in study.cells["burn_orbits"].unique().sort()]
    coasts = [f"{coast:g}" for coast in study.cells["coast_s"].unique().sort()]
    values = [cell(row) for row in study.cells.iter_rows(named=True)]
    return burns, coasts, [values[k :: len(coasts)] for k in range(len(coasts))]


def feasible_table(study: Study) -> Table:
    burns, coasts, rows = _grid(study, lambda cell: cell["feasible"])
    lines = [[burn, *(str(row[k]) for row in rows)] for k, burn in enumerate(burns)]
    return Table(["Burn (orbits)", *(f"{coast} s" for coast in coasts)], lines)


def _map(study: Study, title: str, note: str, column: str, **look: object) -> Section:
    burns, coasts, values = _grid(study, lambda cell: cell[column])
    labels = [["" if x is None else f"{x:.4g}" for x in row] for row in values]
    chart = Chart([("Burn length (orbits)", "Coast (s)")], row_px=34 * len(coasts) + 20)
    chart.add(
        0,
        "",
        type="heatmap",
        x=burns,
        y=coasts,
        z=values,
        text=labels,
        texttemplate="%{text}",
        xgap=2,
        ygap=2,
        **look,
    )
    for axis in "xy":
        chart.axis(axis, 0, type="category", showgrid=False)
    return Section(title, note, chart.figure())


def sensitivity_report(study: Study) -> str:
    success = [[0, "#e8908a"], [0.9999, "#fff1c2"], [1, GREEN]]
    shades = [[0, "#eaf2fb"], [1, "#1f63b5"]]
    sections = [
        _map(
            study,
            "Success region",
            f"Feasible starts, of {study.starts}. A cell is green if all are.",
            "feasible",
            colorscale=success,
            zmin=0,
            zmax=study.starts,
            showscale=False,
        ),
        _map(
            study,
            "Fitness",
            "The paper's: one over the mean of tr(FᵀF), in 1/N². It favours fewer, longer burns.",
            "fitness",
            colorscale=shades,
        ),
        _map(
            study,
            "Mean ΔV (m/s)",
            "What the same plans cost in propellant.",
            "mean_delta_v_m_s",
            colorscale=shades,
        ),
    ]
    if study.cells["undecided"].sum():
        sections.append(
            _map(
                study,
                "Undecided",
                "Neither solved nor proven infeasible.",
                "undecided",
                colorscale=shades,
            )
        )
    mission = study.mission
    return Page(
        mission.scenario.name, *study.verdict, facts(study), sections, mission.warnings
    ).html()
