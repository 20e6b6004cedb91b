"""Seeded mutations of good requests and packets, fed to the C through `harness.c`.

`python -m tests.fuzz.fuzzer MINUTES` runs them under the sanitizers, on new seeds.
"""

import shutil
import subprocess
import sys
import tempfile
import time
from dataclasses import replace
from pathlib import Path

import numpy as np

from codegen.compiler import Compiler, host_command
from codegen.firmware import write_link
from codegen.samples import random_fly_by, random_request
from codegen.sources import write_sources
from flight.kernel import Shape
from flight.link import protocol
from flight.link.packets import Packet, crc16, frame

SHAPE = Shape(16, keep_out=True, min_thrust=True)
SANITIZERS = (
    *("-O1", "-g", "-fsanitize=address,undefined,float-cast-overflow"),
    "-fno-sanitize-recover=all",
)
ODD = [0.0, -1.0, 1.0, 1e-300, 1e-9, 1e-3, 1e3, 1e6, 9e6, 1e30, -1e30, np.nan, np.inf, -np.inf]


def build(folder, flags, shape=SHAPE):
    write_sources(shape, folder)
    write_link(folder)
    shutil.copy(Path(__file__).with_name("harness.c"), folder)
    Compiler(host_command(), ("-Werror", *flags), ("-lm",)).build(folder, folder / "harness")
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
        "min_thrust_n": request.max_thrust_n * rng.choice([0.35, 1.0]),
        "min_firing_s": rng.choice([2.0, 300.0]),
    }
    request = replace(request, **{k: v for k, v in options.items() if rng.random() < 0.4})
    if request.keep_out_m and rng.random() < 0.3:
        request = replace(request, guess_rtn_n=rng.normal(0, 1e-3, (len(request.slots), 3)))
    if rng.random() < 0.15:
        cap = int(rng.choice([1, 2, 3, 5, 10, 30, 260]))
        request = replace(request, max_iterations=cap, run_to_cap=bool(rng.random() < 0.4))
    return request


def mutated(rng, request):
    """The request's record and its slots, most often with a number or two made odd."""
    record, slots = request.record(), request.slot_records(SHAPE)
    for _ in range(rng.choice([0, 1, 1, 1, 2])):
        if rng.random() < 0.15:
            record.view(np.int32)[rng.choice([0, 2, 3])] = rng.choice([-1, 2, 2**31 - 1])
        else:
            in_slots = len(slots) and rng.random() < 0.25
            numbers = slots.view(np.float64) if in_slots else record.view(np.float64)[2:]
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


def link_stream(rng, requests, variants):
    """Half of the damage is done under a good CRC, or the parser would never see it."""
    chunks = []
    for request in requests:
        for sequence in range(variants):
            data = b"\xc0\xdb\0\0" + protocol.REQUEST.pack(*mutated(rng, request))
            data = [data, data, data[: rng.integers(len(data))], data[:3], data + b"x", data * 9]
            apid = int(rng.choice([protocol.REQUEST.apid] * 4 + [protocol.HELLO.apid, 0x7FF]))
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


def fuzz(harness, seed, count):
    """Returns the statuses that the entry gave, and the link's answers."""
    rng = np.random.default_rng(seed)
    requests = [good_request(rng) for _ in range(count)]
    statuses = feed(harness, "entry", entry_stream(rng, requests, 12)).split()
    return [int(s) for s in statuses], feed(harness, "link", link_stream(rng, requests, 2))


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        program = build(Path(scratch), SANITIZERS)
        stop_s, seed = time.monotonic() + 60 * float(sys.argv[1]), int(time.time())
        while time.monotonic() < stop_s:
            seed += 1
            print(f"seed {seed}", flush=True)
            fuzz(program, seed, 500)
