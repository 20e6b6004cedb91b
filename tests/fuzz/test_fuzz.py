import json
import subprocess
from collections import Counter

from flight.kernel.messages import STATUSES, Status
from flight.link import protocol
from flight.link.packets import Deframer
from tests.fuzz import fuzzer


def test_entry_and_parser_survive_the_sanitizers(tmp_path):
    statuses, answers = fuzzer.fuzz(fuzzer.build(tmp_path, fuzzer.SANITIZERS), seed=0, count=200)
    assert {STATUSES[code] for code in statuses} >= set(Status) - {
        Status.NO_ANSWER,
        Status.CHECK_FAILED,
    }
    packets = Deframer().feed(answers)
    assert None not in packets
    kinds = protocol.WELCOME, protocol.PLAN, protocol.REFUSAL
    assert {packet.apid for packet in packets} == {kind.apid for kind in kinds}


def test_95_percent_of_the_branches_are_taken(tmp_path):
    fuzzer.fuzz(fuzzer.build(tmp_path, ("-O0", "--coverage")), seed=0, count=500)
    ours = [*tmp_path.glob("src/*.gcda"), tmp_path / "packet.gcda", tmp_path / "firmware.gcda"]
    output = subprocess.check_output(["gcov", "-b", "--json-format", "--stdout", *ours], text=True)
    taken = Counter()  # a header's inline function counts once, wherever it is compiled
    for report in map(json.loads, output.splitlines()):
        for file in report["files"]:
            for line in file["lines"]:
                for k, branch in enumerate(line["branches"]):
                    taken[file["file"], line["line_number"], k] += branch["count"]
    missed = sorted(place[:2] for place, count in taken.items() if not count)
    print(f"{len(taken) - len(missed)} of {len(taken)} branches; missed: {missed}")
    assert len(taken) > 500
    assert len(missed) <= 0.05 * len(taken)
