"""Asks a target for plans, and believes only what it has checked."""

import logging
import math
import struct
import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from flight.errors import InputError
from flight.kernel import Kernel, Plan, Request, Shape, Status, layout
from flight.kernel.calls import Answer, Call
from flight.kernel.drift import Reference, near
from flight.kernel.guidance import Guide
from flight.kernel.plans import STATUSES, Choice, Records, Timing
from flight.link import protocol
from flight.link.answer_check import is_sound
from flight.link.guide_packets import pack_call, unpack_answer
from flight.link.ports import Port
from flight.link.protocol import Message
from flight.link.questions import Asker, UnansweredError
from flight.vectors import Array

_MARGIN = "the sphere's covariance margin"


@dataclass(frozen=True)
class Patience:
    solve_s: float = 10.0  # for a plan, beside the time that its bytes take
    attempts: int = 4
    silent_attempts: int = 4  # how many of those may end in silence
    hello_s: float = 0.5
    boot_attempts: int = 20
    quiet_s: float = 0.3  # after a damaged packet or a refusal, before asking again
    late_s: float = math.inf  # for all the plans of a cycle, beside the time of their bytes
    given_up_s: float = 10.0  # spent on handshakes with a silent target, before it counts as lost
    work_s: float = 0.0  # more for a call of guidance, for each unit of its budget

    def deadlines_s(self, bytes_s: float, used_s: float, work: float = 0.0) -> Iterator[float]:
        """Of each attempt at a plan, as it begins."""
        late_s = time.monotonic() + self.late_s - used_s
        for _ in range(self.attempts):
            if time.monotonic() >= late_s:
                return
            late_s += bytes_s
            yield min(time.monotonic() + self.solve_s + self.work_s * work + bytes_s, late_s)


@dataclass(frozen=True)
class Cost:
    """Of the latest plan, as the target measured it."""

    seconds: float
    stack_bytes: int


class RemotePlanner(Guide):
    """Shakes hands at once. A plan that does not arrive has the status NO_ANSWER, and adds its
    cause to `failures`."""

    def __init__(
        self, port: Port, checker_for: Callable[[Shape], Kernel], patience: Patience
    ) -> None:
        """`checker_for` gives a local kernel that can check the plans of the target's."""
        self.cost = Cost(0.0, 0)
        self.failures: list[str] = []
        self._knocked_s = 0.0
        self._asker, self._patience = Asker(port, patience.quiet_s), patience
        self._silent = False
        self._epoch_s, self._used_s = math.nan, 0.0  # a cycle's requests share their epoch
        try:
            self._identity = self._hello(self._patience.boot_attempts)
        except UnansweredError as error:
            said = f"; {text}" if (text := str(error) or port.complaint()) else ""
            raise InputError(
                f"no answer to the handshake; check that it runs the firmware{said}"
            ) from error
        self.shape = _shape(self._identity)
        request_bytes, guide_bytes = self._layout()
        self._is_released = request_bytes != layout.REQUEST.itemsize
        self.guides = guide_bytes == protocol.GUIDE_BYTES
        self._lost_s = math.nan  # the epoch of the latest call of guidance that failed
        self._checker = checker_for(self.shape)

    def guide(self, call: Call) -> Answer | None:
        """Firmware without `ut_guide` is asked for each plan instead, and so is any firmware when
        the call's lists are too long for it."""
        if not (data := self.guides and pack_call(call, self.shape.capacity)):
            return None
        epoch_s = float(call.situation["request"]["chief"]["epoch_s"][0])
        answer_bytes = self.shape.capacity * (protocol.INTERVAL.itemsize + protocol.FIRING.itemsize)
        asked = protocol.GUIDE, data, protocol.GUIDED
        reply = self._solve(*asked, epoch_s, answer_bytes, float(call.situation["work"][0]))
        answer = unpack_answer(reply, call) if reply else None
        if answer and is_sound(self._checker, call, answer):
            return answer._replace(target_s=self.cost.seconds)
        if reply:
            cause = "its plan failed the host's check" if answer else "its answer was malformed"
            self._failed(Status.NO_ANSWER, cause)
        self._lost_s = epoch_s
        return None

    def plan(self, request: Request) -> Plan:
        if request.far:
            reference = Reference(request)
            return reference.restored(self.plan(reference.request))
        if self._would_drop_margin(request):
            return Plan.failed(self._failed(Status.BAD_REQUEST, f"it lacks {_MARGIN}"))
        slots = len(request.slots)
        message = protocol.REQUEST if self._is_released else protocol.PLAN_BURNS
        data = message.pack(*self._records(request))
        reply = self._solve(
            message, data, protocol.PLAN, request.chief.epoch_s, slots * layout.BURN.itemsize
        )
        if reply is None:
            return Plan.failed(Status.NO_ANSWER)
        parts = protocol.PLAN.unpack(reply, slots)
        if parts is None or not 0 <= parts[2]["status"][0] < len(STATUSES):
            return Plan.failed(self._failed(Status.NO_ANSWER, "its answer was malformed"))
        plan = Plan.from_records(*parts[2:])
        if plan.flyable and not (_finite(*parts[2:]) and self._checker.check(request, plan)):
            return Plan.failed(
                self._failed(Status.CHECK_FAILED, "its plan failed the host's check")
            )
        return plan

    def choose(self, request: Request, timing: Timing) -> Choice:
        request = near(request)
        if self._would_drop_margin(request):
            return Choice(self._failed(Status.BAD_REQUEST, f"it lacks {_MARGIN}"))
        message = protocol.CHOOSE if self._is_released else protocol.CHOOSE_SLOTS
        data = message.pack(timing.record(), *self._records(request))
        reply = self._solve(
            message,
            data,
            protocol.CHOSEN,
            request.chief.epoch_s,
            self.shape.capacity * protocol.INTERVAL.itemsize,
        )
        if reply is None:
            return Choice(Status.NO_ANSWER)
        count = int.from_bytes(reply[16:20], "big")
        parts = protocol.CHOSEN.unpack(reply, count) if count <= self.shape.capacity else None
        if parts is None or not 0 <= parts[2]["status"][0] < len(STATUSES):
            return Choice(self._failed(Status.NO_ANSWER, "its answer was malformed"))
        choice = Choice.from_records(*parts[2:])
        if not _within(choice.slots_s, request.slots):
            return Choice(self._failed(Status.NO_ANSWER, "its slots failed the host's check"))
        return choice

    def lack(self, needed: Shape, others: bool = False) -> str | None:
        """What the target would need, to fly an app that needs such a kernel. `others` says whether
        it will be told of burns of the chief, or of conjunctions."""
        drops = needed.keep_out and not all(map(self._keeps_margin, needed.planners))
        guided = needed.pointing or needed.neighbours or others
        untold = "`ut_guide`, which pointing rules and other satellites need"
        untold *= guided and not self.guides
        return self.shape.lack(needed) or (_MARGIN if drops else untold or None)

    def _keeps_margin(self, planner: str) -> bool:
        """Released firmware honours it only with passive safety, and for `fuel`."""
        return not self._is_released or (self.shape.passive_safety and planner == "fuel")

    def _would_drop_margin(self, request: Request) -> bool:
        asked = request.spread_m or request.spread_m_s or request.spread_m_s2
        return bool(request.keep_out_m and asked) and not self._keeps_margin(request.planner)

    def _records(self, request: Request) -> tuple[Records, Records]:
        if self._is_released:
            return request.record(self.shape), request.slot_records(self.shape)
        request.require_of(self.shape)
        if request.has_guess and self.shape.keep_out:
            return request.plan_request(), request.slot_records(self.shape)
        return request.changed(guess_rtn_n=None).plan_request(), request.thrust_slots()

    def _solve(
        self,
        message: Message,
        data: bytes,
        answer: Message,
        epoch_s: float,
        answer_bytes: int,
        work: float = 0.0,
    ) -> bytes | None:
        """The answer, of about so many bytes, within the time that the cycle has left."""
        if epoch_s == self._lost_s:
            return None
        # A target that has fallen silent costs one short question a cycle, not every retry.
        if self._silent and not self._is_back():
            self._failed(Status.NO_ANSWER, self.failures[-1])
            return None
        bytes_s = (len(data) + answer_bytes) / self._asker.port.bytes_per_s
        if epoch_s != self._epoch_s:
            self._epoch_s, self._used_s = epoch_s, 0.0
        began_s, deadlines_s = (
            time.monotonic(),
            self._patience.deadlines_s(bytes_s, self._used_s, work),
        )
        try:
            self._silent = False
            reply = self._asker.ask(
                message, data, answer, deadlines_s, self._patience.silent_attempts
            )
        except UnansweredError as error:
            self._silent, waited_s = True, time.monotonic() - began_s
            self._failed(Status.NO_ANSWER, str(error) or f"it was silent for {waited_s:.0f} s")
            return None
        finally:
            self._used_s += max(time.monotonic() - began_s - bytes_s, 0.0)
        ticks, stack_bytes = (int.from_bytes(reply[k : k + 4], "big") for k in (4, 8))
        self.cost = Cost(ticks / max(self._identity["tick_hz"], 1), stack_bytes)
        return reply

    def _failed(self, status: Status, cause: str) -> Status:
        if cause not in self.failures:
            logging.getLogger(__name__).warning("the target gave no plan: %s", cause)
        self.failures.append(cause)
        return status

    def _is_back(self) -> bool:
        began_s = time.monotonic()
        try:
            back = self._knocked_s < self._patience.given_up_s and self._hello(1) == self._identity
        except UnansweredError:
            back = False
        self._knocked_s = 0.0 if back else self._knocked_s + time.monotonic() - began_s
        return back

    def _layout(self) -> tuple[int, int]:
        """The sizes of its records. Firmware that gives none has only the released messages."""
        ours = struct.pack(">II", layout.REQUEST.itemsize, protocol.GUIDE_BYTES)
        attempts = self._patience.attempts
        deadlines_s = (time.monotonic() + self._patience.hello_s for _ in range(attempts))
        try:
            reply = self._asker.ask(protocol.HELLO, ours, protocol.WELCOME, deadlines_s, attempts)
        except UnansweredError:
            return 0, 0
        theirs = reply[protocol.TOKEN.itemsize + protocol.IDENTITY.itemsize :]
        return struct.unpack(">II", theirs) if len(theirs) == len(ours) else (0, 0)

    def _hello(self, attempts: int) -> dict[str, int]:
        deadlines_s = (time.monotonic() + self._patience.hello_s for _ in range(attempts))
        reply = self._asker.ask(protocol.HELLO, b"", protocol.WELCOME, deadlines_s, attempts)
        # Every version of the protocol keeps its number in this place.
        identity = {"protocol_version": int.from_bytes(reply[4:8], "big")}
        if parts := protocol.WELCOME.unpack(reply):
            identity = dict(zip(protocol.IDENTITY.names or (), parts[1].item(), strict=True))
        return identity


def _within(slots_s: Sequence[tuple[float, float]], intervals: Array) -> bool:
    """Whether the slots are in order, and each within one thrust interval."""
    edges_s = np.ravel(slots_s)
    homes = np.searchsorted(intervals[:, 0], edges_s[::2], "right") - 1
    inside = (homes >= 0) & (edges_s[1::2] <= intervals[homes, 1])
    return bool((np.diff(edges_s) > 0).all() and inside.all())


def _finite(result: Records, burns: Records) -> bool:
    figures = [result[name][0] for name in ("delta_v_m_s", "lower_bound_m_s", "miss_m")]
    return bool(np.isfinite(figures).all() and np.isfinite(burns.view(np.float64)).all())


def _shape(identity: dict[str, int]) -> Shape:
    if identity["protocol_version"] != protocol.VERSION or "capacity" not in identity:
        raise InputError(
            f"it speaks version {identity['protocol_version']} of the protocol, and this is "
            f"version {protocol.VERSION}; build its firmware again with unithrust codegen"
        )
    planners = tuple(name for name in ("qp", "fuel") if identity[f"with_{name}"] & 1)
    options = bool(identity["keep_out_rows"]), bool(identity["with_min_thrust"] & 1)
    chooses = bool(identity["with_fuel"] & protocol.CHOOSES)
    passive = bool(identity["with_min_thrust"] & protocol.PASSIVE)
    points = bool(identity["with_fuel"] & protocol.POINTS)
    any_orbit = bool(identity["with_fuel"] & protocol.ANY_ORBIT)
    neighbours = bool(identity["with_fuel"] & protocol.NEIGHBOURS)
    sizes = identity["capacity"], identity["n_dir"]
    return Shape(*sizes, planners, *options, chooses, passive, points, any_orbit, neighbours)
