"""What is fixed when a kernel is generated, and which kernels the package ships."""

from dataclasses import dataclass
from pathlib import Path
from typing import Self

import numpy as np

from flight.errors import InputError
from flight.kernel import layout

SOURCE_DIR = Path(__file__).parent / "src"
SHIPPED_DIR = Path(__file__).parent / "lib"

PLANNERS = ("qp", "fuel")
MAX_BURNS = 2048
MAX_N_DIR = 64
KEEP_OUT_ROWS = 16
LADDER = (8, 16, 32, 64, 128, 256, 512)
CONSTRAINED_LADDER = (64, 128)  # with keep-out and minimum thrust


@dataclass(frozen=True)
class Shape:
    capacity: int
    n_dir: int = 12
    planners: tuple[str, ...] = PLANNERS
    keep_out: bool = False
    min_thrust: bool = False

    def __post_init__(self) -> None:
        if not 1 <= self.capacity <= MAX_BURNS:
            raise InputError(f"capacity = {self.capacity}: use 1 to {MAX_BURNS} burns")
        if not 3 <= self.n_dir <= MAX_N_DIR:
            raise InputError(f"n_dir = {self.n_dir}: use 3 to {MAX_N_DIR} sides")
        if not self.planners or not set(self.planners) <= set(PLANNERS):
            raise InputError(f"planners = {', '.join(self.planners)!r}: use qp, fuel or both")

    @classmethod
    def fitting(cls, burns: int, n_dir: int = 12, *, constrained: bool = False) -> Self:
        """The smallest shape of the ladder, or of its continuation, that holds `burns`."""
        least = CONSTRAINED_LADDER[0] if constrained else LADDER[0]
        capacity = max(least, 1 << (burns - 1).bit_length())
        return cls(capacity, n_dir, keep_out=constrained, min_thrust=constrained)

    def lack(self, needed: "Shape") -> str | None:
        """What a kernel of this shape would need, to do the work of the other."""
        lacks = {
            f"room for {needed.capacity} burns": needed.capacity > self.capacity,
            **{f"the {name} planner": name not in self.planners for name in needed.planners},
            f"n_dir = {needed.n_dir}": "qp" in needed.planners and needed.n_dir != self.n_dir,
            "keep-out": needed.keep_out and not self.keep_out,
            "minimum thrust": needed.min_thrust and not self.min_thrust,
        }
        return next((feature for feature, lacking in lacks.items() if lacking), None)

    @property
    def name(self) -> str:
        options = ["keepout"] * self.keep_out + ["minthrust"] * self.min_thrust
        return "-".join([str(self.capacity), f"{self.n_dir}dir", *sorted(self.planners), *options])

    @property
    def library_name(self) -> str:
        return f"kernel-{self.name}.so"

    @property
    def keep_out_rows(self) -> int:
        return KEEP_OUT_ROWS if self.keep_out else 0

    @property
    def slot(self) -> np.dtype[np.void]:
        return layout.KEEP_OUT_SLOT if self.keep_out else layout.SLOT

    @property
    def workspace_doubles(self) -> int:
        best_plan = 12 if self.keep_out or self.min_thrust else 0
        return self.capacity * (21 + 3 * self.keep_out_rows + best_plan)


SHIPPED = (
    *(Shape(capacity) for capacity in LADDER),
    *(Shape(capacity, keep_out=True, min_thrust=True) for capacity in CONSTRAINED_LADDER),
)
