import pytest

from flight.kernel.plans import STATUSES, Status
from flight.link import protocol
from flight.link.packets import Deframer
from tests.fuzz import fuzzer


@pytest.mark.slow
def test_entry_and_parser_survive_the_sanitizers(tmp_path):
    statuses, answers = fuzzer.fuzz(fuzzer.build(tmp_path, fuzzer.SANITIZERS), seed=0, count=200)
    assert {STATUSES[code] for code in statuses} >= set(Status) - {
        Status.NO_ANSWER,
        Status.CHECK_FAILED,
    }
    packets = Deframer().feed(answers)
    assert None not in packets
    kinds = protocol.WELCOME, protocol.PLAN, protocol.CHOSEN, protocol.GUIDED, protocol.REFUSAL
    assert {packet.apid for packet in packets} == {kind.apid for kind in kinds}


@pytest.mark.slow
def test_so_does_the_model_for_any_orbit(tmp_path):
    harness = fuzzer.build(tmp_path, fuzzer.SANITIZERS, shape=fuzzer.ANY_ORBIT)
    statuses, _ = fuzzer.fuzz(harness, 0, 40, fuzzer.ANY_ORBIT)
    assert {STATUSES[code] for code in statuses} >= {Status.OK, Status.INFEASIBLE}
