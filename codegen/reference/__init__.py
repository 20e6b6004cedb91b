"""The second opinion: the problems as the paper writes them, in CVXPY.

Nothing here calls the kernel or shares its closed forms.
"""

from codegen.reference.constraints import fly, with_keep_out, with_min_thrust
from codegen.reference.problems import Solution, fuel_problem, polytope, problem_1, problem_2, reach

__all__ = [
    "Solution",
    "fly",
    "fuel_problem",
    "polytope",
    "problem_1",
    "problem_2",
    "reach",
    "with_keep_out",
    "with_min_thrust",
]
