"""The key figures in words, for the terminal and the report."""

import math
import shlex
from collections.abc import Iterator
from dataclasses import asdict

from ground_sim.mission.mission import Mission
from ground_sim.results.assessment import AssessedMessage
from ground_sim.results.common import Result
from ground_sim.results.decision_times import DecisionTimes
from ground_sim.results.formation import FormationResult
from ground_sim.results.nominal_run import NominalRun
from ground_sim.results.plan import PlanResult
from ground_sim.results.pointing import Attitudes, JudgedRule
from ground_sim.results.run import RunResult
from ground_sim.results.timing import Timing
from ground_sim.results.wording import counted
from ground_sim.scenario.fields import DAY_S

_FIRINGS_FOR_A_RATE, _MOST_FAULTS = 10, 5
_ALTITUDES = "{start:.1f} km at the start, {end:.1f} km at the end, and at least {least:.1f} km"
_LEAST_M_S = 1e-3  # of which a share is given


def facts(result: Result) -> list[tuple[str, str]]:
    mission, end_s = result.mission, result.schedule.end_s
    planner = mission.config.guidance.planner
    planner += ", with chosen times" * result.schedule.times_chosen
    if isinstance(result, RunResult) and result.record.target:
        planner += f", on {result.record.target}"
    rows = [("Planner", planner), ("Duration", _duration(end_s, mission.period_s))]
    if not result.has_plan or (isinstance(result, RunResult) and not result.begun):
        return rows

    rows.append(("ΔV", f"{result.delta_v_m_s:.4f} m/s"))
    if result.delta_v_lower_bound_m_s is not None:
        rows.append(("Open-loop bound", f"{result.delta_v_lower_bound_m_s:.4f} m/s"))
    if result.delta_v_limit_m_s is not None:
        costs = "makes the transfers for" if mission.config.has_station_keeping else "costs"
        rows.append(
            ("Lower bound", f"{result.delta_v_limit_m_s:.4f} m/s: no steering {costs} less")
        )
    propellant_kg, hours, firings = result.usage
    slots = (
        ""
        if result.schedule.times_chosen or mission.needs_nominal_run
        else f" in {len(result.schedule.slots)} slots"
    )
    rows.append(("Burns", f"{firings}{slots}, for {hours:.2f} h and {1e3 * propellant_kg:.2f} g"))
    rows.append(("Altitude", _ALTITUDES.format(**result.altitudes.figures_km)))
    if result.propellant_kg_a_year is not None:
        rows.append(("Station keeping", _yearly_propellant(result)))
    if isinstance(result, RunResult):
        rows += _on_conjunctions(result)
    if isinstance(result, RunResult) and result.attitudes:
        rows += _on_attitudes(result, result.attitudes)
    if isinstance(result, RunResult) and not isinstance(result, NominalRun):
        streams = result.record.streams
        arrival = (
            "Left to go" if result.cut_short else "Terminal error",
            f"{result.terminal_error_norm_m:.2f} m",
        )
        rows += [
            *([] if result.legs[-1].station_keeping else [arrival]),
            ("Replans", f"{result.replans} in {len(result.cycles)} cycles"),
            ("Seed", f"{streams.seed}" + f", case {streams.case}" * bool(streams.case)),
        ]
        if struck := [one for one in result.incidents if one.spent]:
            listed = (f"{one.fault.kind} at {one.start_s:.0f} s" for one in struck[:_MOST_FAULTS])
            rows.append(("Faults", ", ".join(listed) + ", and more" * (len(struck) > _MOST_FAULTS)))
        if result.timing:
            rows.append(("Worst cycle", _worst_cycle(result.timing)))
            rows.append(("Its C, and memory", _bundle_command(mission, result.timing)))
        if service := result.service:
            emulated = ", in the emulator" * service.served.emulated
            rows.append(
                ("App", f"{service.served.where}; each command flown has this computer's bits")
            )
            rows.append(("Slowest cycle", f"{service.slowest_s:.3f} s{emulated}"))
            if service.resident_mb and not emulated:
                rows.append(("Resident memory", f"{service.resident_mb:.1f} MB"))
    if isinstance(result, PlanResult):
        rows.append(("Open-loop error", f"{math.hypot(*result.open_loop_error_m):.2f} m"))
    if mission.world.chief.virtual:
        return rows
    separation_m, cross_track_m = result.after_failure_m, result.cross_track_after_failure_m
    return [
        *rows,
        ("Closest approach", f"{result.min_separation_m:.1f} m"),
        (
            "If thrust fails",
            f"{separation_m:.1f} m within {counted(result.passive_orbits, 'orbit')}; "
            f"{cross_track_m:.1f} m by radial and normal distance alone",
        ),
    ]


def formation_facts(result: FormationResult) -> list[tuple[str, str]]:
    first, closest, runs = result.runs[0], result.pairs[0], result.runs
    end_s, streams = max(run.schedule.end_s for run in runs), first.record.streams
    rows = [
        ("Duration", _duration(end_s, result.mission.period_s)),
        *[("ΔV", f"{result.delta_v_m_s:.4f} m/s in all")] * result.has_plan,
        *((f"Deputy {name}", _of_a_deputy(run)) for name, run in result.deputies.items()),
        (
            "Closest approach",
            f"{closest.distance_m:.1f} m, of {closest.first} and {closest.second}",
        ),
    ]
    for name, run in result.deputies.items():
        rows += [(f"{label} of {name}", words) for label, words in _on_conjunctions(run)]
    if (after_m := result.after_failure_m) is not None:
        within = counted(first.passive_orbits, "orbit")
        rows.append(("If a thrust fails", f"{after_m:.1f} m within {within}"))
    if timings := [run.timing for run in runs if run.timing]:
        rows.append(("Worst cycle", _worst_cycle(max(timings, key=lambda timing: timing.worst))))
    if first.service:
        rows.append(("Apps", "each command and message has this computer's bits"))
    if result.kind == "run":
        rows.append(("Seed", f"{streams.seed}" + f", case {streams.case}" * bool(streams.case)))
    return rows


def message_facts(message: AssessedMessage) -> list[tuple[str, str]]:
    plane, assessment = message.plane, message.assessment
    rows = [
        ("Closest approach", message.tca),
        ("Miss", f"{plane.distance_m:.1f} m, at {assessment.encounter.speed_m_s:.5g} m/s"),
        ("Covariance", "σ of {:.1f} m and {:.1f} m in the plane".format(*plane.sigmas_m)),
        ("Hard-body radius", f"{plane.radius_m:g} m"),
        ("Probability", f"{plane.probability:.4g} in two dimensions"),
        ("Short encounter", "yes" if assessment.is_short else "no"),
    ]
    if assessment.curved and not assessment.is_short:
        rows.append(("Along the curve", f"{assessment.curved.probability:.4g}"))
    if message.stated_probability is not None:
        rows.append(("The message states", f"{message.stated_probability:.4g}"))
    return rows


def _on_conjunctions(run: RunResult) -> Iterator[tuple[str, str]]:
    for judged, times in zip(run.conjunctions, run.decision_times, strict=True):
        burns = zip(run.burns, run.burn_delta_vs_m_s, strict=True)
        spent_m_s = math.fsum(m_s for burn, m_s in burns if burn.start_s < judged.time_s)
        words = f"{judged.latest.notice.name}: {'cleared' if judged.cleared else 'not cleared'}"
        yield "Conjunction", f"{words}; the flight has spent {spent_m_s:.4f} m/s by then"
        if last := times.last:
            lead_h = (judged.time_s - last.time_s) / 3600
            yield "Last decision", f"{lead_h:.2f} h before it, for {last.delta_v_m_s:.4f} m/s"


def decision_rows(times: DecisionTimes) -> list[tuple[str, ...]]:
    """With their head."""
    rows = (
        (f"{r.time_s:.0f}", f"{(times.approach_s - r.time_s) / 3600:.2f}", f"{r.delta_v_m_s:.4f}")
        for r in times.rows
    )
    return [("Decision (s)", "Before the closest approach (h)", "ΔV (m/s)"), *rows]


def _of_a_deputy(run: RunResult) -> str:
    if not run.has_plan:
        return "it has no plan"
    leg, cost = run.legs[-1], f"{run.delta_v_m_s:.4f} m/s in {counted(len(run.burns), 'burn')}"
    if leg.station_keeping:
        return f"{cost}; it takes {100 * (leg.box_share or 0):.0f} % of its box"
    return f"{cost}; it ends {run.terminal_error_norm_m:.2f} m from its target"


def _duration(end_s: float, period_s: float) -> str:
    span = f"{end_s / 3600:.1f} h" if end_s < 5 * DAY_S else f"{end_s / DAY_S:.1f} days"
    return f"{end_s / period_s:.4g} orbits, {span}"


def _on_attitudes(run: RunResult, attitudes: Attitudes) -> Iterator[tuple[str, str]]:
    if attitudes.rules:
        yield "Cost of the rules", cost_of_rules(run)
    for judged in attitudes.rules:
        yield "Pointing rule", f"{judged.rule.name}: {_worst_angle(judged)}"
    if (share := attitudes.availability) is not None:
        yield "Availability", f"{100 * share:.1f} % of the time at the idle attitude"


def cost_of_rules(run: RunResult) -> str:
    if (free_m_s := run.delta_v_without_rules_m_s) is None:
        return "unknown: there are not two successful flights to compare"
    extra_m_s = run.delta_v_m_s - free_m_s
    if extra_m_s < 0:
        return f"none here; without them, the local search finds a way for {free_m_s:.4f} m/s"
    share = f" ({100 * extra_m_s / free_m_s:.0f} %)" if free_m_s >= _LEAST_M_S else ""
    return f"{extra_m_s:.4f} m/s{share}; the same flight without them takes {free_m_s:.4f} m/s"


def _worst_angle(judged: JudgedRule) -> str:
    if judged.worst_angle_deg is None:
        return "it applied to no firing"
    rule = judged.rule
    return (
        f"at {'least' if rule.keeps_out else 'most'} {judged.worst_angle_deg:.1f}° from "
        f"{judged.body_name} in a firing, against {judged.limit_deg:g}°; its margins are "
        f"{math.degrees(rule.margin_rad):.2f}° for errors and up to "
        f"{judged.motion_margin_deg:.1f}° for motion"
    )


def _worst_cycle(timing: Timing) -> str:
    count = f"{'' if timing.measured else 'at most '}{timing.worst / 1e6:,.1f} million instructions"
    worst_s, bound_s = timing.seconds(timing.worst), timing.seconds(timing.bound)
    used = f"{count}, {worst_s:.3g} s of {timing.allowed_s:g}"
    return f"{used}; the budget ends any cycle by {bound_s:.3g} s"


def _bundle_command(mission: Mission, timing: Timing) -> str:
    shape, planner = mission.shape, mission.config.guidance.planner
    flags = (f"--{key.replace('_', '-')}" for key, value in asdict(shape).items() if value is True)
    sizes = "--capacity", str(shape.capacity), *["--n-dir", str(shape.n_dir)] * (planner == "qp")
    words = *sizes, "--planners", planner, *flags, "--target", timing.processor.board
    return f"unithrust codegen {shlex.join(words)}"


def _yearly_propellant(result: Result) -> str:
    on_station = [leg for leg in result.legs if leg.station_keeping]
    firings = sum(len(leg.burns) for leg in on_station)
    days = math.fsum(leg.days for leg in on_station)
    basis = f"{counted(firings, 'firing')} in {counted(days, 'day')}"
    caveat = ": too few to rely on" * (firings < _FIRINGS_FOR_A_RATE)
    caveat += "; avoidance is included" * bool(result.mission.conjunctions)
    yearly_m_s = math.fsum(leg.delta_v_m_s for leg in on_station) * 365.25 / days
    costs = f"{yearly_m_s:.3g} m/s and {result.propellant_kg_a_year:.3g} kg of propellant a year"
    return f"{costs}, from {basis}{caveat}"
