"""What is fixed when a kernel is generated, and which kernels the package ships."""

from dataclasses import dataclass
from pathlib import Path
from typing import Self

from flight.errors import InputError

SOURCE_DIR = Path(__file__).parent / "src"
SHIPPED_DIR = Path(__file__).parent / "lib"

PLANNERS = ("qp", "fuel")
MAX_BURNS = 2048
MAX_N_DIR = 64
MAX_ITERATIONS = 1000
KEEP_OUT_ROWS = 16
LADDER = (8, 16, 32, 64, 128, 256, 512)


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
        capacity = max(LADDER[0], 1 << (burns - 1).bit_length())
        return cls(capacity, n_dir, keep_out=constrained, min_thrust=constrained)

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
    def workspace_doubles(self) -> int:
        return self.capacity * (21 + 3 * self.keep_out_rows)


_PLAIN = tuple(Shape(capacity) for capacity in LADDER)
SHIPPED = _PLAIN
