"""Random numbers that depend only on the seed, the case, the deputy and what they are for."""

import zlib
from dataclasses import dataclass, replace
from numbers import Integral

import numpy as np

from flight import InputError

_LARGEST = 2**63 - 1


@dataclass(frozen=True)
class Streams:
    seed: int
    case: int = 0
    deputy: int = 0  # its index in a formation

    def __post_init__(self) -> None:
        for name, value in ("seed", self.seed), ("case", self.case):
            if not (isinstance(value, Integral) and 0 <= value <= _LARGEST):
                raise InputError(f"{name} = {value!r}: use a whole number from 0 to {_LARGEST}")
            object.__setattr__(self, name, int(value))  # numpy's integers are not JSON's

    @property
    def shared(self) -> "Streams":
        """For what is the same to all the deputies."""
        return replace(self, deputy=0)

    def named(self, purpose: str) -> np.random.Generator:
        """A stream of its own, so that adding one error source changes no other's draws."""
        key = (self.case, zlib.crc32(purpose.encode()), *[self.deputy] * bool(self.deputy))
        return np.random.default_rng(np.random.SeedSequence(self.seed, spawn_key=key))
