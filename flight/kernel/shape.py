"""What is fixed when a kernel is generated, and which kernels the package ships."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from flight.errors import InputError
from flight.kernel import layout

PLANNERS = ("qp", "fuel")
MAX_BURNS = 2048
MAX_N_DIR = 64
LADDER = (8, 16, 32, 64, 128, 256, 512)
CONSTRAINED_LADDER = (64, 128)  # with keep-out and minimum thrust
CHOOSING_LADDER = (128, 512)  # with chosen switching times, with those two and without
ANY_ORBIT_LADDER = (32, 128, 512)  # with fewer shapes, each of which has more options


def _rung(ladder: tuple[int, ...], burns: int) -> int:
    return next((size for size in ladder if size >= burns), 1 << (burns - 1).bit_length())


@dataclass(frozen=True)
class Shape:
    capacity: int
    n_dir: int = 12
    planners: tuple[str, ...] = PLANNERS
    keep_out: bool = False
    min_thrust: bool = False
    chosen_times: bool = False
    passive_safety: bool = False
    pointing: bool = False
    any_orbit: bool = False  # the model: no option, since the two differ in their last bits
    neighbours: bool = False

    def __post_init__(self) -> None:
        if not 1 <= self.capacity <= MAX_BURNS:
            raise InputError(f"capacity = {self.capacity}: use 1 to {MAX_BURNS} burns")
        if not 3 <= self.n_dir <= MAX_N_DIR:
            raise InputError(f"n_dir = {self.n_dir}: use 3 to {MAX_N_DIR} sides")
        if not self.planners or not set(self.planners) <= set(PLANNERS):
            raise InputError(f"planners = {', '.join(self.planners)!r}: use qp, fuel or both")
        if self.passive_safety and not (self.keep_out and "fuel" in self.planners):
            raise InputError("passive safety needs the keep-out sphere and the fuel planner")
        if self.chosen_times and "fuel" not in self.planners:
            raise InputError("chosen switching times need the fuel planner")
        if self.pointing and not self.chosen_times:
            raise InputError("a kernel with pointing rules needs chosen switching times")
        if self.neighbours and not (self.passive_safety and self.chosen_times):
            raise InputError("a kernel with neighbours needs passive safety and chosen times")

    @classmethod
    def fitting(
        cls,
        burns: int,
        n_dir: int = 12,
        *,
        constrained: bool = False,
        passive_safety: bool = False,
        any_orbit: bool = False,
    ) -> Self:
        """The smallest shape of the ladder, or of its continuation, that holds `burns`."""
        if any_orbit:
            ladder = ANY_ORBIT_LADDER[1:2] if constrained else ANY_ORBIT_LADDER
            options = constrained, constrained, False, constrained, False
            return cls(_rung(ladder, burns), n_dir, PLANNERS, *options, any_orbit)
        capacity = _rung(CONSTRAINED_LADDER if constrained else LADDER, burns)
        return cls(capacity, n_dir, PLANNERS, constrained, constrained, False, passive_safety)

    @classmethod
    def choosing(
        cls,
        burns: int,
        *,
        constrained: bool = False,
        pointing: bool = False,
        any_orbit: bool = False,
        neighbours: bool = False,
    ) -> Self:
        """The same, for a kernel that chooses its switching times. Room for neighbours costs work
        and stack even if there are none, so a deputy that flies alone gets none."""
        full = pointing or neighbours or (any_orbit and constrained)
        constrained |= full
        options = constrained, constrained, True, constrained, full, any_orbit, neighbours
        return cls(_rung(CHOOSING_LADDER, burns), cls.n_dir, ("fuel",), *options)

    def lack(self, needed: "Shape") -> str | None:
        """What a kernel of this shape would need, to do the work of the other."""
        lacks = {
            "the model for any orbit": needed.any_orbit and not self.any_orbit,
            f"room for {needed.capacity} burns": needed.capacity > self.capacity,
            **{f"the {name} planner": name not in self.planners for name in needed.planners},
            f"n_dir = {needed.n_dir}": "qp" in needed.planners and needed.n_dir != self.n_dir,
            "keep-out": needed.keep_out and not self.keep_out,
            "chosen switching times": needed.chosen_times and not self.chosen_times,
            "passive safety": needed.passive_safety and not self.passive_safety,
            "minimum thrust": needed.min_thrust and not self.min_thrust,
            "neighbours": needed.neighbours and not self.neighbours,
            "pointing rules": needed.pointing and not self.pointing,
        }
        return next((feature for feature, lacking in lacks.items() if lacking), None)

    @property
    def spirals(self) -> bool:
        """Whether it can raise and lower an orbit."""
        return self.any_orbit and self.chosen_times and self.min_thrust

    @property
    def avoids(self) -> bool:
        """Whether it can plan round conjunctions."""
        return self.keep_out and self.chosen_times

    @property
    def name(self) -> str:
        options = ["keepout"] * self.keep_out + ["minthrust"] * self.min_thrust
        options += ["chosen"] * self.chosen_times + ["passive"] * self.passive_safety
        options += ["pointing"] * self.pointing + ["neighbours"] * self.neighbours
        options += ["anyorbit"] * self.any_orbit
        return "-".join([str(self.capacity), f"{self.n_dir}dir", *sorted(self.planners), *options])

    @property
    def library_name(self) -> str:
        return f"kernel-{self.name}.so"

    @property
    def macros(self) -> dict[str, int]:
        """As they are written into `ut_guidance.h`."""
        fuel = "fuel" in self.planners
        return {
            "UT_CAPACITY": self.capacity,
            "UT_N_DIR": self.n_dir,
            "UT_ANY_ORBIT": self.any_orbit,
            "UT_WITH_QP": "qp" in self.planners,
            "UT_WITH_FUEL": fuel,
            "UT_WITH_KEEP_OUT": self.keep_out,
            "UT_WITH_PASSIVE_SAFETY": self.passive_safety,
            "UT_WITH_MIN_THRUST": self.min_thrust,
            "UT_WITH_CHOSEN_TIMES": self.chosen_times,
            "UT_WITH_POINTING": self.pointing,
            "UT_WITH_NEIGHBOURS": self.neighbours,
            "UT_WITH_CONE_ROWS": self.pointing and self.keep_out,
            "UT_WITH_SEARCH": self.keep_out or self.min_thrust,
            "UT_WITH_MULTI_START": self.keep_out and fuel,
            "UT_WITH_FIRING_SETS": self.min_thrust and fuel,
            "UT_WITH_SPIRALS": self.spirals,
            "UT_WITH_AVOIDANCE": self.avoids,
        }

    @property
    def keep_out_rows(self) -> int:
        return layout.constant("UT_KEEP_OUT_ROWS", self.macros)

    @property
    def workspace_doubles(self) -> int:
        return layout.constant("UT_WORKSPACE_DOUBLES", self.macros)

    @property
    def guide_workspace_doubles(self) -> int:
        return layout.constant("UT_GUIDE_WORKSPACE_DOUBLES", self.macros)

    @property
    def request(self) -> np.dtype[np.void]:
        """The layout of its released `ut_request`."""
        return layout.PASSIVE_REQUEST if self.passive_safety else layout.SHORT_REQUEST

    @property
    def slot(self) -> np.dtype[np.void]:
        """That of its `ut_slot`."""
        return layout.KEEP_OUT_SLOT if self.keep_out else layout.SLOT

    @property
    def slots_bytes(self) -> int:
        """Of a full request's slots, and of their guess if there is a sphere."""
        return self.capacity * self.slot.itemsize


SHIPPED = (
    *(Shape(capacity) for capacity in LADDER),
    *(
        Shape(capacity, keep_out=True, min_thrust=True, passive_safety=passive)
        for capacity in CONSTRAINED_LADDER
        for passive in (False, True)
    ),
    *(Shape.choosing(c, constrained=both) for c in CHOOSING_LADDER for both in (False, True)),
    *(Shape.choosing(capacity, pointing=True) for capacity in CHOOSING_LADDER),
    *(Shape.fitting(capacity, any_orbit=True) for capacity in ANY_ORBIT_LADDER),
    Shape.fitting(1, constrained=True, any_orbit=True),
    *(
        Shape.choosing(capacity, constrained=both, any_orbit=True)
        for capacity in CHOOSING_LADDER
        for both in (False, True)
    ),
    *(
        Shape.choosing(capacity, neighbours=True, any_orbit=any_orbit)
        for capacity in CHOOSING_LADDER
        for any_orbit in (False, True)
    ),
)
