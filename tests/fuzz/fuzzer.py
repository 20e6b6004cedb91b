"""Seeded mutations of good requests and packets, fed to the C through `harness.c`."""

import shutil
import subprocess
from dataclasses import replace
from pathlib import Path

import numpy as np

from codegen import kernel_for
from codegen.compiler import Compiler, host_command
from codegen.firmware import write_link
from codegen.random_problems import random_fly_by, random_orbit, random_request
from codegen.sources import add_guide, add_navigation, write_sources
from flight.kernel import layout
from flight.kernel.plans import Timing
from flight.link import protocol
from flight.link.guide_packets import pack_call
from flight.link.packets import Deframer, Packet, crc16, frame
from flight.navigation.own_orbit import orbit_of
from flight.orbit import Elements, state_from_elements
from tests.builds import full_shape
from tests.fuzz import guide_calls

SHAPE, ANY_ORBIT = SHAPES = full_shape(16), full_shape(16, any_orbit=True)
SANITIZERS = (
    *("-O1", "-g", "-fsanitize=address,undefined,float-cast-overflow"),
    "-fno-sanitize-recover=all",
)
MODES = "entry", "timing", "navigation", "link", "guide", "link-alone", "pointing"
# Newton's method leaves OSQP nothing to do, unless it is cut short.
_OSQP_AT_TIMES = "-DUT_QP_NEWTON_ITERATIONS=(1 + convex->count % 4 * 83)"
_LIST_COUNTS = "station_count", "window_count", "fired_count"
CLANG = ("clang-19",)
ODD = [0.0, -1.0, 1.0, 1e-300, 1e-9, 1e-3, 1e3, 1e6, 9e6, 1e30, -1e30, np.nan, np.inf, -np.inf]


def build(folder, flags, command=None, harness="harness.c", link_flags=(), shape=SHAPE):
    write_sources(shape, folder)
    add_navigation(folder)
    add_guide(folder)
    write_link(shape, folder)
    shutil.copy(Path(__file__).with_name(harness), folder)
    flags = "-Werror", _OSQP_AT_TIMES, *flags
    compiler = Compiler(command or host_command(), flags, ("-lm", *link_flags))
    compiler.build(folder, folder / "harness")
    return folder / "harness"


def feed(harness, mode, data):
    done = subprocess.run([harness, mode], input=data, capture_output=True, timeout=600)
    assert done.returncode == 0, done.stderr.decode()[-3000:]
    return done.stdout


def good_request(rng):
    planner = str(rng.choice(["qp", "fuel"]))
    if rng.random() < 0.4:
        request = random_fly_by(rng, planner, 16)
        request = replace(request, keep_out_margin_m=rng.choice([0.0, 20.0, 2000.0]))
        if rng.random() < 0.3:  # circling the chief, with many approaches
            circle_m = (0.0, 0.0, 0.505 * request.keep_out_m, 0.0, 0.0, 0.0)
            request = replace(request, roe_m=circle_m, target_m=circle_m, end_s=3 * request.end_s)
            request = replace(request, keep_out_m=request.keep_out_m / 2)
        elif rng.random() < 0.2:  # standing still, with the chief between the two ends
            request = replace(request, end_s=request.slots[0, 1], slots=request.slots[:1])
    else:
        share = rng.choice([0.0, 1e-4, 0.3, 0.9, 0.9999, 1.0, 1.001, 3.0])
        request = random_request(rng, int(rng.integers(1, 17)), planner, share)
    slots = request.slots.copy()
    slots[:, 2] = rng.choice([1.0, 0.5, 0.0], len(slots), p=[0.9, 0.05, 0.05])
    options = {
        "slots": slots[: rng.integers(len(slots) + 1)] if rng.random() < 0.3 else slots,
        "miss_weight": 0.05,
        "drag_m_s2": 1e-7,
        "free": tuple(rng.permutation(6)[: rng.integers(3) * (planner == "fuel")].tolist()),
        "min_thrust_n": request.max_thrust_n * rng.choice([0.35, 1.0]),
        "min_firing_s": rng.choice([2.0, 60.0, 300.0]),
    }
    request = replace(request, **{k: v for k, v in options.items() if rng.random() < 0.4})
    if request.keep_out_m and rng.random() < 0.3:
        request = replace(request, guess_rtn_n=rng.normal(0, 1e-3, (len(request.slots), 3)))
    if request.keep_out_m and planner == "fuel" and rng.random() < 0.5:
        request = made_passive(rng, request)
    if rng.random() < 0.15:
        cap = int(rng.choice([1, 2, 3, 5, 10, 30, 260]))
        request = replace(request, max_iterations=cap, run_to_cap=bool(rng.random() < 0.4))
    return request


def made_passive(rng, request):
    helix_m = np.array([0, 0, 0, 2, 0, 2]) * request.keep_out_m
    options = {
        "roe_m": tuple(helix_m),
        "target_m": tuple(helix_m * [1, 1, 1, 1, 1, rng.choice([-1, 1])]),
        "safe_from_s": request.end_s / 3,
        "spread_m_s": 3e-3,
    }
    chosen = {key: value for key, value in options.items() if rng.random() < 0.35}
    return replace(request, passive_s=rng.choice([3e3, 1.5e4]), **chosen)


def mutated(rng, request, released=False):
    """The request's record and its slots, most often with a number or two made odd. Each slot has
    its guess, as in the released layout."""
    record = request.record(SHAPE) if released else request.plan_request()
    slots = request.slot_records(SHAPE)
    for _ in range(rng.choice([0, 1, 1, 1, 2])):
        if rng.random() < 0.15:
            place = rng.choice([0, 2, 3] if released else [0, 2, 3, -14, -13])
            record.view(np.int32)[place] = rng.choice([-1, 2, 2**31 - 1])
        else:
            in_slots = len(slots) and rng.random() < 0.25
            numbers = slots.view(np.float64) if in_slots else record.view(np.float64)[2:33]
            if not released and rng.random() < 0.15:  # the ellipse and the radiation pressure
                numbers = record.view(np.float64)[-6:]
            numbers[rng.integers(len(numbers))] = rng.choice(ODD)
    if rng.random() < 0.02:
        record["slot_count"], slots = rng.choice([-1, 17, 2**31 - 1]), slots[:0]
    return record, slots


def entry_stream(rng, requests, variants):
    parts = []
    for request in requests:
        for _ in range(variants):
            moved = rng.random() < 0.6
            value = rng.choice([-300, -1, 1, -1e-3, 1e-3, 1e-5]) if moved else rng.choice(ODD)
            record, slots = mutated(rng, request)
            parts += [record, np.array([rng.random(), value, moved]), slots]
    return b"".join(part.tobytes() for part in parts)


def good_timing(rng):
    limits = [rng.choice([0.0, value]) for value in (3e-4, 10.0, 20.0, 60.0, 400.0, 500.0, 0.2)]
    return Timing(rng.choice([0.005, 0.035]), *limits, 5800.0, *rng.choice([0.0, 0.25], 2)).record()


def timing_stream(rng, requests):
    parts = []
    for request in requests:
        edges_s = np.sort(rng.uniform(0, request.end_s, 2 * rng.integers(1, 4)))
        edges_s[[0, -1]] = 0, request.end_s
        stretches = np.c_[edges_s.reshape(-1, 2), np.ones(len(edges_s) // 2)]
        asked = replace(request, planner="fuel", slots=stretches, guess_rtn_n=None)
        if rng.random() < 0.1:
            asked = replace(asked, planner=request.planner, slots=stretches[: rng.integers(2)])
        (record, slots), timing = mutated(rng, asked), good_timing(rng)
        if rng.random() < 0.4:
            timing.view(np.float64)[rng.integers(len(Timing._fields))] = rng.choice(ODD)
        parts += [record, timing, slots]
    return b"".join(part.tobytes() for part in parts)


def on_the_link(rng, request, released_message, message):
    """Either message, and its records."""
    released = rng.random() < 0.4
    record, slots = mutated(rng, request, released)
    guessed = released or record["has_guess"][0]
    bare = np.ascontiguousarray(slots.view(np.float64).reshape(-1, 6)[:, :3])
    return released_message if released else message, (record, slots if guessed else bare)


def link_stream(rng, requests, variants):
    """Half of the damage is done under a good CRC, or the parser would never see it."""
    chunks = []
    for request in requests[: 1 + len(requests) // 20]:
        whole = replace(request, planner="fuel", guess_rtn_n=None)
        whole = replace(whole, slots=np.array([[0.0, request.end_s, 1.0]]))
        message, parts = on_the_link(rng, whole, protocol.CHOOSE, protocol.CHOOSE_SLOTS)
        asked = message.pack(good_timing(rng), *parts)
        cut = asked[: rng.choice([len(asked), len(asked), 40, 100])]
        chunks.append(frame(Packet(message.apid, True, 0, b"tokn" + cut)))
    for request in requests:
        for sequence in range(variants):
            message, parts = on_the_link(rng, request, protocol.REQUEST, protocol.PLAN_BURNS)
            data = b"\xc0\xdb\0\0" + message.pack(*parts)
            data = [
                data,
                data,
                data[: rng.integers(len(data))],
                data[: rng.choice([3, 4])],
                data + b"x",
                data * 9,
            ]
            apid = int(rng.choice([message.apid] * 4 + [protocol.HELLO.apid, 0x7FF]))
            chunk = frame(Packet(apid, rng.random() < 0.95, sequence, data[rng.integers(6)]))
            if rng.random() < 0.2:
                body = bytearray(b"\x11\x00\xc0\x00\x00\x05tokn")
                body[rng.integers(6)] ^= 1 << rng.integers(8)
                body += crc16(body).to_bytes(2, "big")
                chunk = b"\xc0" + body.replace(b"\xdb", b"\xdb\xdd").replace(b"\xc0", b"\xdb\xdc")
            elif rng.random() < 0.3:
                cut = rng.integers(len(chunk))
                chunk = (
                    chunk[:cut]
                    + [rng.bytes(9), b"\xdb\xc0", b"\xc0x\xc0"][rng.integers(3)]
                    + chunk[cut + 1 :]
                )
            chunks.append(bytes(chunk))
    return b"".join(chunks)


def guide_streams(rng, chains, shape=SHAPE, others=False, conjunctions=False):
    """For the harness and for the link. Each call comes as it is, and with one value made odd."""
    kernel, raw, framed = kernel_for(shape), [], []
    each = (guide_calls.chain(rng, kernel, 6, others, conjunctions) for _ in range(chains))
    for call, _ in (link for chain in each for link in chain):
        raw += guide_calls.records(call, SHAPE.capacity)
        odd = guide_calls.records(call, SHAPE.capacity)
        record = odd[rng.integers(3)]
        if others:  # one of the formation's own values
            burns = odd[-1].view(layout.KNOWN_BURN)[:, 0]
            choices = [odd[1]["formation"], *(part[-1:] for part in (odd[-2], burns) if len(part))]
            record = choices[rng.integers(len(choices))]
        if len(call.conjunctions):
            record = odd[-3][-1:] if rng.random() < 0.7 else record
        name, kind, place = _any_field(rng, record.dtype)
        values = [-1, 2, 17, 2**31 - 1] if kind.kind == "i" else ODD
        if name in _LIST_COUNTS:  # the harness reads no list for a count that is out of range
            values = [-1, 2**31 - 1]
            del odd[3 + _LIST_COUNTS.index(name)]
        record.view(np.uint8)[place : place + kind.itemsize].view(kind)[0] = rng.choice(values)
        raw += odd
        if rng.random() < 0.1:
            data = pack_call(call, SHAPE.capacity)
            data = [data, data + b"x", data[: rng.integers(len(data))]][rng.integers(3)]
            framed.append(frame(Packet(protocol.GUIDE.apid, True, 0, b"tokn" + data)))
    return b"".join(part.tobytes() for part in raw), b"".join(framed)


def quiet_stream(rng, chains, shape):
    each = (guide_calls.quiet_chain(rng, kernel_for(shape)) for _ in range(chains))
    calls = (guide_calls.records(call, shape.capacity) for chain in each for call, _ in chain)
    return b"".join(part.tobytes() for call in calls for part in call)


def _any_field(rng, dtype):
    """Of those before the arrays of a ut_guidance: its name, its type and its place."""
    fields = protocol.fields(dtype)[:80]
    places = np.cumsum([0, *(kind.itemsize * count for _, kind, count in fields)])
    name, kind, count = fields[k := rng.integers(len(fields))]
    return name, kind, places[k] + kind.itemsize * rng.integers(count)


def navigation_stream(rng, count, any_orbit=False):
    """As `navigation_input` in the harness, most often with a number or two made odd."""
    rows = []
    for _ in range(count):
        chief = Elements(rng.uniform(6.6e6, 8e6), *rng.uniform(-1, 1, 5) * [7, 0.01, 0.01, 3, 7])
        if any_orbit:
            chief = orbit_of(orbit := random_orbit(rng))
        far = 0.3 if any_orbit else 0.9
        deputy = chief._replace(u_rad=chief.u_rad + 1e-4, ex=rng.choice([chief.ex, far]))
        states = [state_from_elements(orbit) for orbit in (chief, deputy)]
        settings = [200.0, *[1.0] * 6, 1e-4, 0.03, 1e-8, 1e-4, 0.0, rng.choice([0.0, 100.0])]
        if any_orbit:
            settings += [rng.choice([0.0, 3e-8]), 1.0, orbit.equatorial]
        firing = [*np.sort(rng.uniform(-100, 700, 2)), *rng.normal(0, 4e-3, 3)]
        row = np.r_[*states, chief, rng.normal(0, 300, 6), settings, firing, 600.0, 1.0, 0.1, 1.0]
        for _ in range(rng.choice([0, 1, 1, 2])):
            row[rng.integers(len(row))] = rng.choice(ODD)
        rows.append(row)
    return np.array(rows).tobytes()


def pointing_stream(rng, count, any_orbit=False):
    """As `pointing_input` in the harness, often with a number made odd. A few ask for the bound."""
    parts = []
    for _ in range(count):
        pointing, request = guide_calls.random_rules(rng), random_request(rng, 2, "fuel", 0.3)
        chief = [request.chief.a_m, request.chief.u_rad, 0.0, 0.0, request.chief.i_rad, 1.0]
        equatorial = 0.0
        if any_orbit:
            request = guide_calls.about_any_orbit(rng, request)
            chief, equatorial = orbit_of(request.chief), request.chief.equatorial
        firing = [100.0, rng.choice([110.0, 400.0, 5e4]), *rng.normal(0, 4e-3, 3)]
        deputy = np.r_[0.0, chief, rng.normal(0, 200, 6), 3.0, 200.0, equatorial]
        row = np.r_[deputy, firing, np.eye(3)[:2].ravel()]
        if rng.random() < 0.1:
            row[-9:-6] = -1e-3, 0.0, 0.0  # half a turn
        if rng.random() < 0.3:
            row[rng.integers(len(row))] = rng.choice(ODD)
        elif rng.random() < 0.3:
            make_odd(rng, pointing, 2)
        record = request.plan_request()
        record["slot_count"] = rng.random() < 0.03
        parts += [pointing, row, record]
    return b"".join(part.tobytes() for part in parts)


def make_odd(rng, pointing, rule_count):
    """One value of a ut_pointing: of the sky, or of one of its first rules."""
    rule = pointing["rules"][0, (k := rng.integers(rule_count)) : k + 1]
    if rng.random() < 0.2:
        rule[rng.choice(["of", "keeps_out"])] = rng.choice([-1, 5, 2**31 - 1])
    else:
        numbers = (
            rule.view(np.float64)[:6] if rng.random() < 0.5 else pointing.view(np.float64)[:12]
        )
        numbers[rng.integers(len(numbers))] = rng.choice(ODD)


def fuzz(harness, seed, count, shape=SHAPE):
    """Returns the statuses that the entry gave, and the link's answers."""
    rng, of_rules = np.random.default_rng(seed), np.random.default_rng([seed, 1])
    requests = [good_request(rng) for _ in range(count)]
    if any_orbit := shape.any_orbit:
        requests = [guide_calls.about_any_orbit(rng, request) for request in requests]
    statuses = feed(harness, "entry", entry_stream(rng, requests, 12)).split()
    feed(harness, "timing", timing_stream(rng, requests[: count // 4]))
    feed(harness, "navigation", navigation_stream(rng, 12 * count, any_orbit))
    feed(harness, "pointing", pointing_stream(of_rules, 6 * count, any_orbit))
    on_the_link = link_stream(rng, [] if any_orbit else requests, 2)  # the same parser
    raw, framed = guide_streams(rng, count // 2, shape)
    among, sent = guide_streams(np.random.default_rng([seed, 2]), count // 6, shape, others=True)
    feed(harness, "guide", raw + among)
    avoiding, also = guide_streams(np.random.default_rng([seed, 3]), count // 5, shape, False, True)
    feed(harness, "guide", avoiding)
    feed(harness, "guide", quiet_stream(np.random.default_rng([seed, 4]), count // 5, shape))
    sent += also
    sent += bytes(70_000) + b"\xc0"  # longer than any frame
    return [int(s) for s in statuses], feed(harness, "link", on_the_link + framed + sent)


def guided(mode, folder):
    """libFuzzer's command, with short samples in its corpus."""
    rng = np.random.default_rng(0)
    for number in range(60):
        one = [good_request(rng)]
        streams = entry_stream(rng, one, 1), timing_stream(rng, one), navigation_stream(rng, 1)
        framed, (raw, calls) = (
            link_stream(rng, one, 1),
            guide_streams(rng, 1, SHAPE, number % 2, number % 3 == 0),
        )
        samples = [(*streams, framed, raw, framed, pointing_stream(rng, 1))[MODES.index(mode)]]
        if mode == "link-alone":
            whole = filter(None, Deframer().feed(framed + calls))
            samples += [bytes([packet.apid % 256]) + packet.data for packet in whole]
        for k, sample in enumerate(samples):
            (folder / "corpus" / f"sample-{number}-{k}").write_bytes(sample)
    shutil.rmtree(folder / "c", ignore_errors=True)
    # OSQP calls its linear solver through pointers of another type.
    flags = *SANITIZERS, "-fsanitize=fuzzer", "-fno-sanitize=function", f'-DGUIDED="{mode}"'
    alone = ()
    if mode == "link-alone":
        alone = (
            "link_alone.c",
            [f"-Wl,--wrap=ut_{x}" for x in ("plan_burns", "choose_slots", "guide")],
        )
    return [build(folder / "c", flags, CLANG, *alone), folder / "corpus", "-close_fd_mask=1"]
