"""The report of one campaign, or of two side by side. Its size does not grow with the runs."""

import shlex
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import polars as pl

from ground_sim.campaign.cases import DRAW, ERROR_SAMPLES
from ground_sim.campaign.monte_carlo import Campaign
from ground_sim.campaign.store import Store
from ground_sim.output.files import CAMPAIGN_MANIFEST, write_report
from ground_sim.report.chart import BLUE, ORANGE, RED, Chart, numbers, text
from ground_sim.report.motion import ORBITS
from ground_sim.report.page import Page, Section, Table
from ground_sim.results.base import Verdict

_BINS = 40
_DRIVERS = 12
_MEASURES = (
    ("delta_v_m_s", "ΔV (m/s)", 1.0),
    ("terminal_error_norm_m", "Terminal error (m)", 1.0),
    ("min_separation_m", "Closest approach (m)", 1.0),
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
    def spread(column: str, digits: int, unit: str) -> str:
        values = campaign.spread(column).values()
        return " / ".join("none" if x is None else f"{x:.{digits}f}" for x in values) + unit

    failed = campaign.cases.filter(pl.col("status") != "ok")["status"].value_counts().sort("status")
    least_m = campaign.spread("min_separation_m", least=0.0)["least"]
    return [
        ("Planner", campaign.mission.config.guidance.planner),
        ("Runs", f"{campaign.runs}, from seed {campaign.seed}"),
        ("Failures", ", ".join(f"{n} {status}" for status, n in failed.rows()) or "0"),
        ("ΔV: median / 95 % / most", spread("delta_v_m_s", 4, " m/s")),
        ("Error: median / 95 % / most", spread("terminal_error_norm_m", 2, " m")),
        ("Replans: median / 95 % / most", spread("replans", 0, "")),
        ("Closest approach", "none" if least_m is None else f"{least_m:.1f} m"),
    ]


def side_by_side(campaigns: Sequence[Campaign]) -> Table:
    columns = [facts(campaign) for campaign in campaigns]
    rows = [[cells[0][0], *(value for _, value in cells)] for cells in zip(*columns, strict=True)]
    return Table(["", *(str(campaign.folder) for campaign in campaigns)], rows)


def joint_verdict(campaigns: Sequence[Campaign]) -> Verdict:
    status = "failures" if any(campaign.failures for campaign in campaigns) else "ok"
    return Verdict(status, " ".join(f"{c.folder}: {c.verdict.message}" for c in campaigns))


def write_campaign(campaign: Campaign) -> Campaign:
    """The folder's verdict is on all its cases, though fewer were asked for this time."""
    whole = replace(campaign, cases=Store(campaign.folder).cases())
    write_report(whole.folder, whole.summary(), campaign_report([whole]))
    return whole


def campaign_report(campaigns: Sequence[Campaign]) -> str:
    first, alone = campaigns[0], len(campaigns) == 1
    labelled = [
        ("" if alone else f"{text(str(campaign.folder))}: ", colour, campaign)
        for campaign, colour in zip(campaigns, (BLUE, ORANGE), strict=False)
    ]
    charts = _distributions(labelled), _bands(labelled), _drivers(labelled)
    sections = [*filter(None, charts), *(_worst(c, alone) for c in campaigns)]
    title = " against ".join(dict.fromkeys(c.mission.scenario.name for c in campaigns))
    if alone:
        return Page(title, *first.verdict, facts(first), sections, first.mission.warnings).html()
    table = Section("Side by side", "", table=side_by_side(campaigns))
    return Page(title, *joint_verdict(campaigns), [], [table, *sections]).html()


def _distributions(labelled: _Labelled) -> Section:
    chart = Chart(
        [(title, "Share of runs (%)") for _, title, _ in _MEASURES], columns=2, row_px=230
    )
    for panel, (column, _, scale) in enumerate(_MEASURES):
        samples = [scale * c.cases[column].drop_nulls().to_numpy() for _, _, c in labelled]
        pooled = np.concatenate(samples)
        whole = column == "replans" and len(pooled)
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
            tolerance_m = campaign.mission.world.target.tolerance_m
            if column == "terminal_error_norm_m" and tolerance_m:
                chart.line(panel, "requirement", [tolerance_m] * 2, [0, shares.max()], RED, "dash")
    chart.layout |= {"barmode": "overlay", "bargap": 0.05}
    return Section("Distributions", "Crashed cases have no values here.", chart.figure())


def _bands(labelled: _Labelled) -> Section:
    chart = Chart([(ORBITS, "Distance from the target (m)")], row_px=320)
    for label, colour, campaign in labelled:
        errors_m = campaign.cases["error_m"].drop_nulls().list.to_array(ERROR_SAMPLES).to_numpy()
        if not len(errors_m):
            continue
        mission = campaign.mission
        orbits = np.linspace(0, mission.config.schedule.end_s / mission.period_s, ERROR_SAMPLES)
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
    """For each draw, the size of its rank correlation with the terminal error: by its value, or
    by its distance from its median, whichever is the greater."""
    strengths = {}
    for column in (name for name in campaign.cases.columns if name.startswith(DRAW)):
        pairs = campaign.cases.select(
            draw=pl.col(column), error="terminal_error_norm_m"
        ).drop_nulls()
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
    chart = Chart([("Rank correlation with the terminal error", "")], row_px=26 * len(names) + 40)
    for label, colour, strengths in found:
        values = numbers(list(strengths.values()))
        chart.add(
            0,
            label.rstrip(": "),
            type="bar",
            orientation="h",
            x=values,
            y=list(strengths),
            marker={"color": colour},
        )
    chart.axis("y", 0, autorange="reversed")
    chance = 2.5 / np.sqrt(min(campaign.runs for _, _, campaign in labelled))
    note = (
        "Spearman's correlation of each draw, or of its distance from its median if that is "
        f"greater. Chance alone gives up to about {min(chance, 1):.2f}."
    )
    return Section("What drives the error", note, chart.figure())


def _worst(campaign: Campaign, alone: bool) -> Section:
    rows = [
        (
            str(row["case"]),
            row["status"],
            row["message"] or f"{row['terminal_error_norm_m']:.2f} m",
            replay_command(campaign, row["case"]),
        )
        for row in campaign.worst.iter_rows(named=True)
    ]
    note = "Each command flies one case again, with its full report. Add --target for a processor."
    title = "Worst cases" if alone else f"Worst cases of {campaign.folder}"
    return Section(title, note, table=Table(("Case", "Status", "Error", "Replay"), rows))
