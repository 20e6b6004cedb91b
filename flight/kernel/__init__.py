"""The C kernel and its binding. The headers in `include/` are the contract."""

from flight.kernel.guidance import Kernel, load_kernel
from flight.kernel.plans import AnyOrbit, ChiefOrbit, Plan, Planner, Request, Status
from flight.kernel.shape import Shape

__all__ = [
    "AnyOrbit",
    "ChiefOrbit",
    "Kernel",
    "Plan",
    "Planner",
    "Request",
    "Shape",
    "Status",
    "load_kernel",
]
