"""How long each cycle took."""

import numpy as np

from flight.vectors import Array
from ground_sim.output.reports.chart import BLUE, GREY, ORANGE, RED, Chart
from ground_sim.output.reports.clock import Clock
from ground_sim.output.reports.page import Section
from ground_sim.results.run import RunResult
from ground_sim.results.timing import Timing


def cycle_times(run: RunResult) -> list[Section]:
    return [*([_on_the_processor(run, run.timing)] if run.timing else []), _on_this_computer(run)]


def _chart(run: RunResult, title: str, values: Array) -> tuple[Chart, Array]:
    clock = Clock.of(run.mission)
    times = np.array([cycle.measurement.time_s for cycle in run.cycles]) / clock.unit_s
    planned = np.array([cycle.planned for cycle in run.cycles])
    chart = Chart([(clock.title, title)], row_px=220)
    chart.dots(0, "Planned", times[planned], values[planned], BLUE)
    chart.dots(0, "No solve", times[~planned], values[~planned], GREY, "circle-open")
    return chart, times


def _on_the_processor(run: RunResult, timing: Timing) -> Section:
    seconds = np.array(timing.instructions) / timing.processor.instructions_per_s
    chart, times = _chart(run, "Time (s)", seconds)
    ends = times[0], times[-1]
    chart.line(0, "Safety time", ends, [timing.allowed_s] * 2, RED)
    chart.line(0, "Bound", ends, [timing.seconds(timing.bound)] * 2, ORANGE, "dot")
    if timing.overruns:
        late = seconds > timing.allowed_s
        chart.dots(0, "Overrun", times[late], seconds[late], RED, "x", 9)
    chart.axis("y", 0, type="log", dtick=1)
    board, clock_mhz, cycles_per_instruction, _ = timing.processor
    how = (
        "As measured" if timing.measured else "Upper bounds, from the work that the kernel counts,"
    )
    note = (
        f"{how} on {board}, at {clock_mhz:g} MHz and {cycles_per_instruction:g} cycles an "
        "instruction. Navigation is counted at its bound."
    )
    return Section("Each cycle on the processor", note, chart.figure())


def _on_this_computer(run: RunResult) -> Section:
    times_s = (c.health.cycle_s if c.health else c.seconds for c in run.cycles)
    chart, _ = _chart(run, "Solve time (ms)", 1e3 * np.fromiter(times_s, float))
    target = run.record.target
    where = f"to {target} and back, the link included" if target else "from Python"
    if served := run.record.served:
        where = f"of the whole app on {served.where}, its checkpoint included"
    note = f"Wall-clock time of the calls {where}."
    return Section("Solve time of each cycle", note, chart.figure())
