"""A call of `ut_guide`, and its answer. `ut_guide.h` documents each field."""

from collections.abc import Iterator
from typing import NamedTuple, Self

import numpy as np
from numpy.lib.recfunctions import structured_to_unstructured, unstructured_to_structured

from flight.kernel import layout
from flight.kernel.plans import Plan, Records, Status
from flight.vectors import Array, Vector, as_vector

MODES = layout.names("ut_mode", "UT_")
RELAXATIONS = layout.names("ut_relaxation", "UT_RELAXED_")
EVENT_KINDS = layout.names("ut_event_kind", "UT_EVENT_")
CAUSES = *Status, *layout.names("ut_cause", "UT_")[1:-1], ""

NO_SEARCH = np.zeros(1, layout.SEARCH)
NO_THRUSTS = np.zeros((0, 3))
_SEARCH_VALUES = structured_to_unstructured(NO_SEARCH).size


class Search(NamedTuple):
    """One that is unfinished, as plain numbers for a checkpoint."""

    progress: Vector
    thrusts: Vector

    @classmethod
    def of(cls, memory: "Memory") -> Self:
        progress = structured_to_unstructured(memory.search, np.dtype(np.float64))
        return cls(as_vector(progress[0]), as_vector(memory.thrusts.ravel()))

    def records(self) -> tuple[Records, Array]:
        """A search that another release has laid out differently begins again."""
        if len(self.progress) != _SEARCH_VALUES or len(self.thrusts) % 3:
            return NO_SEARCH, NO_THRUSTS
        progress = unstructured_to_structured(np.array([self.progress]), layout.SEARCH)
        return progress, np.reshape(self.thrusts, (-1, 3))


class Memory(NamedTuple):
    """The parts of a `ut_guidance` that are in use."""

    plan: Records
    search: Records
    slots: Array  # as those of a request
    burns: Records
    thrusts: Array


class Others(NamedTuple):
    """The other satellites."""

    formation: tuple[int, int, int, int] = 0, 0, 0, 0  # as a `ut_formation`
    neighbours: Records = np.zeros(0, layout.NEIGHBOUR)
    known_burns: Array = np.zeros((0, 5))


class Call(NamedTuple):
    settings: Records
    stations: Array
    situation: Records
    windows: Array
    fired: Array
    memory: Memory
    neighbours: Records = Others().neighbours
    known_burns: Array = Others().known_burns
    conjunctions: Records = np.zeros(0, layout.CONJUNCTION)

    @property
    def has_others(self) -> bool:
        """Neighbours, burns of the chief, or conjunctions."""
        return bool(len(self.neighbours) or len(self.known_burns) or len(self.conjunctions))

    @property
    def has_rules(self) -> bool:
        """Of pointing."""
        return bool(self.settings["pointing"]["rules"]["of"][0, 0])


class Answer(NamedTuple):
    memory: Memory
    report: Records
    target_s: float | None = None  # what it took on a target, by that target's timer

    @property
    def finished(self) -> bool:
        return bool(self.report["finished"][0])

    @property
    def work(self) -> float:
        return float(self.report["work"][0])

    @property
    def refused(self) -> bool:
        """Whether a value of the call was out of range."""
        return not self.work and self.best.status is Status.BAD_REQUEST

    @property
    def unanswered(self) -> bool:
        """Whether it has had no plan from its planner."""
        return self.best.status is Status.NO_ANSWER

    @property
    def best(self) -> Plan:
        """It has its burns only if it has been put in force."""
        burns = self.memory.burns if self.report["new_plan"][0] else self.memory.burns[:0]
        return Plan.from_records(self.report["result"], burns)

    def events(self) -> Iterator[tuple[str, str, float]]:
        """The kind, the cause and the value of each."""
        count = self.report["event_count"][0]
        for kind, cause, value in self.report["events"][0, :count].tolist():
            yield EVENT_KINDS[kind], CAUSES[cause], value
