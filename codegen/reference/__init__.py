"""The second opinion: the problems as the paper writes them, in CVXPY.

Nothing here calls the kernel or shares its closed forms.
"""

from codegen.reference.constraints import fly, with_keep_out, with_min_thrust
from codegen.reference.eliminated import condensed, condensed_problem
from codegen.reference.passive import closest_after_failure_m, with_passive_safety
from codegen.reference.problems import Solution, fuel_problem, polytope, problem_1, problem_2, reach

__all__ = [
    "Solution",
    "closest_after_failure_m",
    "condensed",
    "condensed_problem",
    "fly",
    "fuel_problem",
    "polytope",
    "problem_1",
    "problem_2",
    "reach",
    "with_keep_out",
    "with_min_thrust",
    "with_passive_safety",
]
