"""The C kernel and its binding. `src/ut_guidance.h` is the contract."""

from flight.kernel.binding import Kernel, Planner, load_kernel
from flight.kernel.messages import ChiefOrbit, Plan, Request, Status
from flight.kernel.shape import Shape

__all__ = ["ChiefOrbit", "Kernel", "Plan", "Planner", "Request", "Shape", "Status", "load_kernel"]
