"""The report of one campaign, or of two side by side. Its size does not grow with the runs."""

import shlex
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import polars as pl

from ground_sim.campaign.cases import DRAW, ERROR_SAMPLES, deputy_column
from ground_sim.campaign.monte_carlo import Campaign
from ground_sim.campaign.store import Store
from ground_sim.files.writing import CAMPAIGN_MANIFEST, write_report
from ground_sim.output.reports.chart import BLUE, ORANGE, RED, Chart, numbers, text
from ground_sim.output.reports.clock import Clock
from ground_sim.output.reports.page import Page, Section, Table
from ground_sim.results.common import Verdict
from ground_sim.results.wording import counted

_BINS = 40
_DRIVERS = 12
_MEASURES = (
    ("delta_v_m_s", "ΔV (m/s)", 1.0),
    ("arrival_error_m", "Error on arrival (m)", 1.0),
    ("box_share", "Most of the box taken (%)", 100.0),
    ("min_separation_m", "Closest approach (m)", 1.0),
    ("after_failure_m", "Closest approach if thrust fails (m)", 1.0),
    ("replans", "Replans", 1.0),
    ("solve_max_s", "Longest solve time of a run (ms)", 1e3),
)
_Labelled = list[tuple[str, str, Campaign]]


def replay_command(campaign: Campaign, case: int) -> str:
    folder = campaign.folder
    source, out = str(folder / CAMPAIGN_MANIFEST), str(folder / f"case-{case}")
    return shlex.join(
        [
            "unithrust",
            "run",
            source,
            "--seed",
            str(campaign.seed),
            "--case",
            str(case),
            "--out",
            out,
        ]
    )


def facts(campaign: Campaign) -> list[tuple[str, str]]:
    """A figure that no case has is left out."""

    def quantiles(column: str, form: str, unit: str, scale: float = 1.0, **levels: float) -> str:
        values = [x for x in campaign.quantiles(column, **levels).values() if x is not None]
        return " / ".join(f"{scale * x:{form}}" for x in values) + unit * bool(values)

    failed = campaign.cases.filter(pl.col("status") != "ok")["status"].value_counts().sort("status")
    first = campaign.mission.members[0]
    transfers = sum(not leg.box_m for leg in campaign.legs)
    arrival = " m on arrival" + ", in a run's worst transfer" * (transfers > 1)
    rows = [
        ("Planner", first.config.guidance.planner),
        ("Runs", f"{campaign.runs}, from seed {campaign.seed}"),
        ("Failures", ", ".join(f"{n} {status}" for status, n in failed.rows()) or "0"),
        ("ΔV: median / 95 % / most", quantiles("delta_v_m_s", ".4f", " m/s")),
        ("Error: median / 95 % / most", quantiles("arrival_error_m", ".2f", arrival)),
        ("Box: median / 95 % / most", quantiles("box_share", ".0f", " % taken", 100)),
        ("Replans: median / 95 % / most", quantiles("replans", ".0f", "")),
        ("Firings: median / 95 % / most", quantiles("firings", ".0f", "")),
        ("Propellant: median / 95 % / most", quantiles("propellant_kg", ".2f", " g", 1e3)),
        ("Pointing rules", quantiles("least_slack_deg", ".2f", "° to spare at least", least=0.0)),
        (
            "Availability: median / least",
            quantiles("availability", ".1f", " %", 100, median=0.5, least=0.0),
        ),
    ]
    for own in campaign.deputies:
        cost = quantiles(deputy_column(own["name"], "delta_v_m_s"), ".4f", " m/s")
        rows.append((f"Deputy {own['name']}", f"{cost}; {counted(own['failures'], 'failure')}"))
    if first.world.has_neighbours or not first.world.chief.virtual:
        rows += [
            ("Closest approach", quantiles("min_separation_m", ".1f", " m", least=0.0)),
            ("If thrust fails", quantiles("after_failure_m", ".1f", " m", least=0.0)),
        ]
    return [(name, value) for name, value in rows if value]


def side_by_side(campaigns: Sequence[Campaign]) -> Table:
    columns = [dict(facts(campaign)) for campaign in campaigns]
    names = dict.fromkeys(name for column in columns for name in column)
    rows = [[name, *(column.get(name, "none") for column in columns)] for name in names]
    return Table(["", *(str(campaign.folder) for campaign in campaigns)], rows)


def joint_verdict(campaigns: Sequence[Campaign]) -> Verdict:
    status = "failures" if any(campaign.failures for campaign in campaigns) else "ok"
    return Verdict(status, " ".join(f"{c.folder}: {c.verdict.message}" for c in campaigns))


def write_campaign(campaign: Campaign) -> Campaign:
    """The folder's verdict is on all its cases, though fewer were asked for this time."""
    whole = replace(campaign, cases=Store(campaign.folder).cases())
    write_report(whole.folder, whole.summary(), campaign_report([whole]))
    return whole


def campaign_overview(campaign: Campaign) -> Page:
    mission, picture = campaign.mission, _distributions([("", BLUE, campaign)])
    return Page(
        mission.scenario.name, *campaign.verdict, facts(campaign), [], mission.warnings, picture
    )


def campaign_report(campaigns: Sequence[Campaign]) -> str:
    first, alone = campaigns[0], len(campaigns) == 1
    labelled = [
        ("" if alone else f"{text(str(campaign.folder))}: ", colour, campaign)
        for campaign, colour in zip(campaigns, (BLUE, ORANGE), strict=False)
    ]
    charts = None if alone else _distributions(labelled), _bands(labelled), _drivers(labelled)
    sections = [*filter(None, charts), *(_worst(c, alone) for c in campaigns)]
    title = " against ".join(dict.fromkeys(c.mission.scenario.name for c in campaigns))
    if alone:
        return replace(campaign_overview(first), sections=sections).html()
    table = Section("Side by side", "", table=side_by_side(campaigns))
    return Page(title, *joint_verdict(campaigns), [], [table, *sections]).html()


def _requirement(campaign: Campaign, column: str) -> float | None:
    """In the unit of that column's chart. Transfers with different tolerances have none."""
    guidance = campaign.mission.members[0].config.guidance
    tolerances_m = {leg.tolerance_m for leg in campaign.legs if not leg.box_m}
    return {
        "arrival_error_m": tolerances_m.pop() if len(tolerances_m) == 1 else None,
        "box_share": 100.0,
        "after_failure_m": guidance.keep_out_m if guidance.passive_safety_s else None,
    }.get(column)


def _distributions(labelled: _Labelled) -> Section | None:
    measures = [m for m in _MEASURES if any(c.column(m[0]).count() for _, _, c in labelled)]
    if not measures:
        return None
    chart = Chart([(title, "Share of runs (%)") for _, title, _ in measures], columns=2, row_px=230)
    for panel, (column, _, scale) in enumerate(measures):
        samples = [scale * c.column(column).drop_nulls().to_numpy() for _, _, c in labelled]
        pooled, whole = np.concatenate(samples), column == "replans"
        bins = np.arange(pooled.min() - 2.5, pooled.max() + 3) if whole else _BINS
        edges = np.histogram_bin_edges(pooled.astype(np.float32).astype(float), bins)
        for (label, colour, campaign), values in zip(labelled, samples, strict=True):
            shares = (
                100 * np.histogram(np.clip(values, edges[0], edges[-1]), edges)[0] / campaign.runs
            )
            middles, look = (edges[1:] + edges[:-1]) / 2, {"color": colour, "opacity": 0.7}
            chart.add(
                panel,
                f"{label}runs",
                type="bar",
                x=numbers(middles),
                y=numbers(shares),
                marker=look,
            )
            if limit := _requirement(campaign, column):
                chart.line(panel, "requirement", [limit] * 2, [0, shares.max()], RED, "dash")
    chart.layout |= {"barmode": "overlay", "bargap": 0.05}
    return Section("Distributions", "Crashed cases have no values here.", chart.figure())


def _bands(labelled: _Labelled) -> Section:
    clock = Clock.of(labelled[0][2].mission)
    chart = Chart([(clock.title, "Distance from the target (m)")], row_px=320)
    for label, colour, campaign in labelled:
        errors_m = campaign.cases["error_m"].drop_nulls().list.to_array(ERROR_SAMPLES).to_numpy()
        if not len(errors_m):
            continue
        mission = campaign.mission
        orbits = np.linspace(0, mission.end_s / clock.unit_s, ERROR_SAMPLES)
        for name, levels, opacity in ("all runs", (0, 100), "22"), ("5 to 95 %", (5, 95), "55"):
            low, high = np.percentile(errors_m, levels, axis=0)
            outline = np.r_[orbits, orbits[::-1]], np.r_[low, high[::-1]]
            chart.line(
                0, label + name, *outline, "#00000000", fill="toself", fillcolor=colour + opacity
            )
        chart.line(0, f"{label}median", orbits, np.median(errors_m, axis=0), colour)
    chart.axis("y", 0, type="log", dtick=1)
    note = "The norm of the true relative elements less the target."
    return Section("Error against time", note, chart.figure())


def drivers(campaign: Campaign) -> dict[str, float]:
    """For each draw, the size of its rank correlation with the error: by its value, or by its
    distance from its median, whichever is the greater."""
    strengths = {}
    for column in (name for name in campaign.cases.columns if name.startswith(DRAW)):
        pairs = campaign.cases.select(campaign.errors, draw=pl.col(column)).drop_nulls()
        if pairs["draw"].n_unique() > 2 and pairs["error"].n_unique() > 2:
            forms = pl.col("draw"), (pl.col("draw") - pl.col("draw").median()).abs()
            ranks = [
                pairs.select(pl.corr(form, "error", method="spearman")).item() for form in forms
            ]
            strengths[column.removeprefix(DRAW)] = float(np.nanmax(np.abs(ranks)))
    return dict(sorted(strengths.items(), key=lambda item: -item[1]))


def _drivers(labelled: _Labelled) -> Section | None:
    found = [
        (label, colour, dict(list(drivers(c).items())[:_DRIVERS])) for label, colour, c in labelled
    ]
    names = {name for _, _, strengths in found for name in strengths}
    if not names:
        return None
    chart = Chart([("Rank correlation with the error", "")], row_px=26 * len(names) + 40)
    for label, colour, strengths in found:
        values = numbers(list(strengths.values()))
        chart.add(
            0,
            label.rstrip(": "),
            type="bar",
            orientation="h",
            x=values,
            y=[*map(text, strengths)],
            marker={"color": colour},
        )
    chart.axis("y", 0, autorange="reversed")
    chart.axis("x", 0, range=[0, 1])
    chance = 2.5 / np.sqrt(min(campaign.runs for _, _, campaign in labelled))
    note = (
        "Spearman's correlation of each draw, or of its distance from its median if that is "
        f"greater. Chance alone gives up to about {min(chance, 1):.2f}."
    )
    return Section("What drives the error", note, chart.figure())


def _worst(campaign: Campaign, alone: bool) -> Section:
    form = "{:.0%} of the box" if campaign.only_station_keeping else "{:.2f} m"
    rows = [
        (
            str(row["case"]),
            row["status"],
            row["message"]
            or ("not recorded" if row["error"] is None else form.format(row["error"])),
            replay_command(campaign, row["case"]),
        )
        for row in campaign.worst.iter_rows(named=True)
    ]
    note = "Each command flies one case again, with its full report. Add --target for a processor."
    title = "Worst cases" if alone else f"Worst cases of {campaign.folder}"
    return Section(title, note, table=Table(("Case", "Status", "Error", "Replay"), rows))
