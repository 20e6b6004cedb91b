"""The radio between the deputies. It delays and drops each message, for each receiver apart."""

from collections.abc import Sequence
from typing import NamedTuple

from flight import Broadcast
from ground_sim.mission.random_streams import Streams
from ground_sim.scenario.crosslink import Crosslink
from ground_sim.simulation.faults import Injector


class _OnItsWay(NamedTuple):
    arrival_s: float
    message: Broadcast


class Radio:
    """One deputy's receiver."""

    def __init__(self, keys: Crosslink | None, streams: Streams, faults: Injector) -> None:
        self._keys, self._faults = keys or Crosslink(), faults
        self._rng, self._waiting = streams.named("crosslink"), list[_OnItsWay]()

    def send(self, message: Broadcast, time_s: float, receivers: Sequence["Radio"]) -> None:
        if not self._is_out(time_s):
            for other in receivers:
                if other is not self:
                    other._receive(message, time_s)

    def arrived(self, time_s: float) -> tuple[Broadcast, ...]:
        """Since the last call. As a receiver's buffer does, it keeps each sender's newest."""
        due = [one.message for one in self._waiting if one.arrival_s <= time_s]
        self._waiting = [one for one in self._waiting if one.arrival_s > time_s]
        return tuple({message.sender: message for message in due}.values())

    def _receive(self, message: Broadcast, sent_s: float) -> None:
        chance, share = self._rng.random(2).tolist()
        least_s, most_s = self._keys.delays_s
        arrival_s = sent_s + least_s + share * (most_s - least_s)
        if chance >= self._keys.loss and not self._is_out(arrival_s):
            self._waiting.append(_OnItsWay(arrival_s, message))

    def _is_out(self, time_s: float) -> bool:
        return bool(self._faults.strikes("crosslink_outage", time_s))
