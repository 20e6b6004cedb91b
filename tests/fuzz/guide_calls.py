"""Random calls of `ut_guide` for a small kernel, in chains that carry their memory on."""

from contextlib import suppress

import numpy as np

from codegen.random_problems import random_approach, random_fly_by, random_orbit, random_request
from flight import InputError
from flight.kernel import AnyOrbit, Request, layout
from flight.kernel.calls import NO_SEARCH, NO_THRUSTS, Call, Memory

PERIOD_S = 5800.0
SUN = 0.0, 2e-7, 0.0167, (1, 0, 0), (0, 0.917, 0.398)


def _maybe(rng, share, value, otherwise=0.0):
    return value if rng.random() < share else otherwise


def _request(rng, capacity):
    kind = rng.integers(4)
    if kind < 2:
        request = random_approach(rng, passive=rng.random() < 0.8)
        request = request.changed(spread_m_s=_maybe(rng, 0.5, rng.choice([1e-3, 0.3])))
    elif kind == 2:
        request = random_fly_by(rng, rng.choice(["fuel", "qp"]), capacity)
    else:
        request = random_request(rng, capacity, "fuel", rng.choice([0.05, 0.5, 1.0, 3.0]))
    return request.changed(
        slots=request.slots[:0],
        min_thrust_n=_maybe(rng, 0.3, request.max_thrust_n),
        min_firing_s=rng.choice([5.0, 150.0]),
        keep_out_margin_m=_maybe(rng, 0.8, rng.choice([5.0, 300.0])),
        drag_m_s2=_maybe(rng, 0.3, rng.normal(0, 1e-7)),
        free=_maybe(rng, 0.15 * (request.planner == "fuel"), (rng.integers(6),), ()),
    )


def about_any_orbit(rng, request):
    """The same in orbits, about another chief."""
    chief = random_orbit(rng)
    slower = (chief.a_m / request.chief.a_m) ** 1.5
    return request.changed(
        chief=chief,
        end_s=slower * request.end_s,
        slots=request.slots * [slower, slower, 1.0],
        passive_s=min(slower * request.passive_s, 1e6),
        safe_from_s=max(slower * request.safe_from_s, -1e10),
        mass_kg=request.mass_kg * slower**2,
        drag_m_s2=request.drag_m_s2 / slower**2,
        radiation_m_s2=_maybe(rng, 0.4, rng.normal(0, 3e-8) * rng.choice([1, 30])),
    )


def _spiral(rng, request, now):
    da_m, *others_m = request.roe_m
    climb_m = rng.choice([-1, 1]) * rng.choice([30.0, 800.0, 5e3, 2e5])
    now["spiral"], now["box_m"] = 1, _maybe(rng, 0.03, 100.0)
    return request.changed(
        target_m=(da_m + climb_m, *others_m),
        free=[(1, 5), (1, 4, 5), (1, 2, 3, 4, 5), (1,)][rng.choice(4, p=[0.3, 0.35, 0.3, 0.05])],
        end_s=request.end_s * rng.choice([0.05, 1, 30]),
        keep_out_m=_maybe(rng, 0.3, request.keep_out_m),
    )


def random_rules(rng):
    """A ut_pointing. Most have few rules and wide cones, so that there is a plan."""
    pointing = np.zeros(1, layout.POINTING)
    pointing["sun"], pointing["moon"] = (rng.uniform(0, 6), *SUN[1:]), tuple(rng.uniform(0, 6, 3))
    for k in range(rng.choice([1, 1, 2, 2, 3, 5, 8])):
        axis = _maybe(
            rng, 0.5, rng.normal(size=3), np.eye(3)[rng.integers(3)] * rng.choice([-1, 1])
        )
        of, keeps_out = rng.integers(1, 5), rng.random() < 0.65
        angle_rad = rng.uniform(0.1, 1.0) if keeps_out else rng.uniform(0.5, 2.0)
        angle_rad = _maybe(rng, 0.05, rng.choice([0.0, 0.02, 3.1]), angle_rad)
        sizes = angle_rad, _maybe(rng, 0.95, 0.004, -0.1), _maybe(rng, 0.6 * (of == 4), 600.0)
        pointing["rules"][0, k] = axis / np.linalg.norm(axis), *sizes, of, keeps_out
    return pointing


def first_call(rng, capacity, pointing=False, any_orbit=False):
    request, period_s = _request(rng, capacity), PERIOD_S
    if any_orbit:
        request = about_any_orbit(rng, request)
        period_s = 2 * np.pi * np.sqrt(request.chief.a_m**3 / 3.986004418e14)
    settings, now = np.zeros(1, layout.SETTINGS), np.zeros(1, layout.SITUATION)
    timing, fuel = settings["timing"], request.planner == "fuel"
    timing["slew_rate_rad_s"], timing["period_s"] = rng.choice([0.005, 0.035]), period_s
    timing["safety_s"], timing["rest_s"] = 10.0, _maybe(rng, 0.2, 400.0)
    timing["max_duty"], timing["max_firing_s"] = _maybe(rng, 0.3, 0.3), _maybe(rng, 0.3, 500.0)
    settings["burn_s"] = _maybe(
        rng, 0.4 if fuel else 0.9, rng.choice([0.2, 0.9]) * request.end_s / capacity
    )
    settings["thrust_reserve"], settings["correction_s"] = (
        _maybe(rng, 0.7, 0.03),
        _maybe(rng, 0.3, 5e3),
    )
    settings["sun"], settings["no_thrust_in_eclipse"] = SUN, rng.random() < 0.25
    settings["far_m"] = _maybe(rng, 0.3, rng.choice([100.0, 2e4]))
    stations = np.array([[4e6, 0, 4.96e6, 0.6276, 0, 0.7785, 0.1]] * _maybe(rng, 0.15, 2, 0))
    starts_s = np.sort(rng.uniform(0, request.end_s, rng.choice([0, 0, 2, 20])))
    windows = np.c_[starts_s, starts_s + rng.choice([60, 900])]
    box_m = _maybe(
        rng, 0.3 * fuel, np.array([20, 100, 15, 15, 15, 15]) * rng.choice([0.3, 1, 5]), None
    )
    if box_m is not None:
        off_m = box_m * rng.normal(0, rng.choice([0.05, 0.5]), 6)
        orbits = rng.choice([2, 5, 40])
        request = request.changed(roe_m=tuple(request.target_m + off_m), end_s=orbits * period_s)
        now["box_m"] = box_m
        now["box_m"][0, 2:4] += _maybe(rng, 0.15, 1e30)
        request = request.changed(free=_maybe(rng, 0.1, (1,), request.free))
    if any_orbit and rng.random() < 0.35 * fuel:
        request = _spiral(rng, request, now)
    chief = request.chief
    ex, ey, raan_rad = chief[4:7] if any_orbit else (0, 0, 1)
    now["request"], now["chief"] = (
        request.plan_request(),
        (chief.a_m, chief.u_rad, ex, ey, chief.i_rad, raan_rad),
    )
    now["tolerance_m"], now["delta_v_m_s"], now["thrust_axis"] = (
        5.0,
        _maybe(rng, 0.1, 0.05, np.inf),
        (0, 1, 0),
    )
    now["next_s"] = now["rested_s"] = chief.epoch_s
    now["free_s"], now["window_count"] = chief.epoch_s + 700.0, len(windows)
    settings["station_count"] = len(stations)
    if pointing and rng.random() < (0.35 if fuel else 0.02):
        settings["pointing"] = random_rules(rng)
        now["y_axis"], now["position_error_m"] = (-1, 0, 0), 3.0
    empty = np.zeros(1, layout.IN_FORCE), NO_SEARCH, np.zeros((0, 3)), np.zeros(0, layout.BURN)
    return Call(settings, stations, now, windows, np.zeros((0, 2)), Memory(*empty, NO_THRUSTS))


def _known_burns(rng, request, size_m_s):
    """In order, and some of them long."""
    starts_s = np.sort(rng.uniform(0, request.end_s, rng.choice([0, 1, 1, 3])))
    room_s = np.diff(np.r_[starts_s, np.inf])
    lengths_s = np.minimum(rng.choice([30.0, 600.0, 9000.0], len(starts_s)), 0.9 * room_s)
    delta_v_m_s = rng.normal(0, size_m_s, (len(starts_s), 3))
    return np.c_[starts_s, starts_s + lengths_s, delta_v_m_s / lengths_s[:, None]]


def with_others(rng, call):
    """A chief that burns, and neighbours near the start, the target and the way between."""
    now = call.situation.copy()
    request = Request.from_record(now["request"], np.zeros((0, 3)), None)
    radius_m, count = request.keep_out_m or 100.0, rng.choice([0, 1, 1, 2, 3, 9])
    count *= request.planner == "fuel" or rng.random() < 0.1
    burns = [_known_burns(rng, request, rng.choice([0.003, 0.03]))]
    neighbours = np.zeros(count, layout.NEIGHBOUR)
    for other in neighbours:
        share, own = rng.choice([0.0, 0.5, 1.0, rng.random()]), _known_burns(rng, request, 0.01)
        roe_m = (1 - share) * np.array(request.roe_m) + share * np.array(request.target_m)
        other["roe_m"] = roe_m + radius_m * rng.normal(0, [0.02, 3, 1, 1, 1, 1])
        other["until_s"] = _maybe(rng, 0.3, rng.uniform(0, request.end_s), np.inf)
        other["margin_m"], other["spread_m"] = rng.choice([0.0, 3.0, 50.0], 2)
        other["first_burn"], other["burn_count"] = sum(map(len, burns)), len(own)
        burns.append(own)
    now["formation"] = count, sum(map(len, burns)), len(burns[0]), rng.random() < 0.4
    now["request"]["keep_out_m"] = _maybe(rng, 0.85, radius_m, request.keep_out_m)
    now["has_turn"] = rng.random() < 0.3
    return call._replace(situation=now, neighbours=neighbours, known_burns=np.vstack(burns))


def _request_of(kernel, now):
    request = Request.from_record(now["request"], np.zeros((0, 3)), None)
    return request.changed(chief=AnyOrbit(*request.chief)) if kernel.shape.any_orbit else request


def with_conjunctions(rng, kernel, call):
    """Most are near to the coast, or to the target."""
    now = call.situation.copy()
    request = _request_of(kernel, now)
    count = rng.choice([1, 1, 1, 2, 3, 8]) * (request.planner == "fuel" or rng.random() < 0.1)
    events = np.zeros(count, layout.CONJUNCTION)
    events["time_s"] = request.end_s * np.sort(rng.uniform(0.02, rng.choice([0.3, 1.1]), count))
    for event in events:
        roe_m = request.target_m
        with suppress(InputError):
            roe_m = _maybe(rng, 0.7, kernel.predict(request, None, [event["time_s"]])[0][0], roe_m)
        (c, s), across = np.sin(rng.uniform(0, 7) + np.array([np.pi / 2, 0])), rng.uniform(0, 1)
        event["gradient"] = across * np.array([0, 1, 2 * s, -2 * c, 0, 0]), [1, 0, -c, -s, 0, 0]
        event["semi_axes_m"] = rng.choice([0.03, 0.3, 1, 10]) * np.array([1000.0, 60.0])
        near_m = rng.normal(0, rng.choice([0.3, 1.0]), 2) * event["semi_axes_m"]
        event["miss_m"], event["burn_error"] = near_m - event["gradient"] @ roe_m, 0.1
        event["final_covariance_m2"], event["covariance_m2"] = (1, 0, 0.1), (100, 0, 0.1)
    now["conjunction_count"] = count
    return call._replace(situation=now, conjunctions=events)


def _later(rng, kernel, call, answer):
    """Some time on, somewhat off the plan, and in another mood."""
    now, memory = call.situation.copy(), answer.memory._replace(plan=answer.memory.plan.copy())
    request = _request_of(kernel, now)
    left_s = request.end_s - request.chief.epoch_s
    time_s = request.chief.epoch_s + left_s * rng.choice([1e-3, 0.05, 0.3, 0.98])
    if len(call.known_burns) and len(memory.burns) and rng.random() < 0.2:  # as the plan has ended
        time_s = min(memory.burns["end_s"].max(), request.end_s - 1.0)
    steady = kernel.shape.any_orbit or len(call.conjunctions)
    if steady and len(memory.slots) and rng.random() < 0.6:  # as a slot is due
        memory = memory._replace(slots=memory.slots[rng.integers(len(memory.slots)) :])
        time_s = max(memory.slots[0, 0] - 700.0, request.chief.epoch_s)
        memory.plan["slot_count"], memory.plan["disturbed"] = len(memory.slots), 0
    roe_m = kernel.predict(request, _maybe(rng, 0.8, memory.burns, None), [time_s])[0][0]
    roe_m = roe_m + rng.normal(0, rng.choice([0.01, 1.0, 30.0]), 6)
    roe_m *= _maybe(rng, 0.05, 1e-3, 1.0)  # deep in the sphere
    now["request"] = request.changed(
        chief=request.chief.at(time_s), roe_m=tuple(roe_m)
    ).plan_request()
    now["next_s"], now["free_s"], now["rested_s"] = (
        time_s,
        time_s + 700.0,
        time_s + _maybe(rng, 0.2, 500.0),
    )
    now["mode"] = rng.choice(5, p=[0.79, 0.08, 0.05, 0.05, 0.03])
    for flag in "keep_plan", "long_to_go", "safety_only":
        now[flag] = rng.random() < 0.12
    now["nominal_mass_kg"] = _maybe(rng, 0.3, 0.2 * request.mass_kg)
    now["delta_v_m_s"] = _maybe(rng, 0.15, rng.choice([0.0, 0.01, 0.1]), np.inf)
    memory.plan["disturbed"] |= rng.random() < 0.3
    memory.plan["scheduled"] &= rng.random() < 0.95
    memory.plan["scheduled_s"] -= _maybe(rng, 0.1, 1e6)
    memory.plan["scheduled_a_m"] += _maybe(rng, 0.2, 1e5)
    memory.plan["safe_by_s"] = _maybe(rng, 0.4, time_s + rng.choice([3e3, 1e6]))
    memory.plan["coast_unsafe"] |= rng.random() < 0.1
    now["long_to_go"] |= rng.random() < 0.15
    fired = np.array([[time_s - 3000, time_s - 2000], [time_s - 900, time_s]][: rng.integers(3)])
    now["fired_count"] = len(fired)
    ahead = call.conjunctions[call.conjunctions["time_s"] > time_s]
    memory.plan["avoided"] >>= len(call.conjunctions) - len(ahead)
    now["conjunction_count"] = len(ahead)
    return call._replace(
        situation=now, fired=fired.reshape(-1, 2), memory=memory, conjunctions=ahead
    )


def chain(rng, kernel, length=6, others=False, conjunctions=False):
    """Calls with random budgets, and the kernel's answer to each."""
    call, closing = (
        first_call(rng, kernel.shape.capacity, kernel.shape.pointing, kernel.shape.any_orbit),
        layout.constant("UT_CLOSING_WORK", kernel.shape.macros),
    )
    call = with_others(rng, call) if others else call
    call = with_conjunctions(rng, kernel, call) if conjunctions else call
    for _ in range(length):
        call.situation["work"] = _maybe(rng, 0.5, closing + 10 ** rng.uniform(4, 8), 5e8)
        yield call, (answer := kernel.guide(call))
        try:
            call = _later(rng, kernel, call, answer)
        except InputError:  # it has drifted out of the model's range
            return


def quiet_chain(rng, kernel, length=4):
    """Station keeping in which nothing goes wrong, against a strong drag or a chief's burns."""
    capacity, any_orbit = kernel.shape.capacity, kernel.shape.any_orbit
    while not (call := first_call(rng, capacity, False, any_orbit)).situation["box_m"].any():
        pass
    call = _maybe(rng, 0.6, with_others(rng, call), call)
    call.situation["request"]["drag_m_s2"] = _maybe(rng, 0.4, 10 ** rng.uniform(-7, -5))
    call.situation["request"]["keep_out_m"], call.situation["work"] = 0.0, 5e8
    for _ in range(length):
        yield call, (answer := kernel.guide(call))
        now, memory = call.situation.copy(), answer.memory._replace(plan=answer.memory.plan.copy())
        request = _request_of(kernel, now)
        time_s = request.chief.epoch_s + rng.choice([0.001, 0.1]) * request.end_s
        if len(memory.burns) and rng.random() < 0.5:  # as the last burn has begun
            time_s = max(memory.burns["start_s"].max(), request.chief.epoch_s) + 1.0
        try:
            roe_m = tuple(kernel.predict(request, memory.burns, [time_s])[0][0])
        except InputError:
            return
        now["request"] = request.changed(chief=request.chief.at(time_s), roe_m=roe_m).plan_request()
        now["next_s"], now["free_s"], now["rested_s"] = time_s, time_s + 700.0, time_s
        memory.plan["disturbed"] = 0
        memory.plan["keeping"]["lead_s"] *= rng.random() < 0.8
        call = call._replace(situation=now, memory=memory)


def records(call, capacity):
    """For the harness."""
    guidance, memory = np.zeros(1, layout.guidance_of(capacity)), call.memory
    guidance["plan"], guidance["search"] = memory.plan, memory.search
    guidance["slots"].view(np.float64)[0, : memory.slots.size] = memory.slots.ravel()
    guidance["burns"][0, : len(memory.burns)] = memory.burns
    guidance["thrusts"]["x"][0, : len(memory.thrusts)] = memory.thrusts
    parts = call.settings, call.situation, guidance, call.stations, call.windows, call.fired
    counts = np.array([*map(len, call[-3:])], np.uint8)
    lists = call.conjunctions, call.neighbours, call.known_burns
    return [np.array(part) for part in (*parts, counts, *lists)]
