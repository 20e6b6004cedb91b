"""Opens the compiled C: one library for navigation, and one for each shape of guidance."""

from functools import cache
from pathlib import Path
from typing import Any

from cffi import FFI

from flight.errors import InputError

SHIPPED_DIR = Path(__file__).parent / "lib"
NAVIGATION_LIBRARY = SHIPPED_DIR / "navigation.so"

# A struct of navigation holds only doubles, so it passes as an array of them.
ffi = FFI()
ffi.cdef("""
    int32_t ut_plan(void *, void *, void *, void *, void *);
    int32_t ut_check(void *, void *, void *, void *);
    int32_t ut_predict(void *, void *, int32_t, void *, void *);
    int32_t ut_matrices(void *, double, double, void *, void *);
    int32_t ut_choose(void *, void *, void *, void *, void *, void *, void *);
    int32_t ut_limit(void *, void *, void *);

    double ut_angle_of(double, double);
    int32_t ut_elements_from_state(double *, double *);
    int32_t ut_state_from_elements(double *, double *);
    int32_t ut_mean_from_osculating(double *, double *);
    int32_t ut_osculating_from_mean(double *, double *);
    int32_t ut_roe_from_elements(double *, double *, double *);
    int32_t ut_deputy_from_roe(double *, double *, double *);
    int32_t ut_navigation_from_states(double, double *, double *, double *);
    int32_t ut_orbit_at(double *, double, double *);
    int32_t ut_elements_after(double *, double, double *);
    int32_t ut_drift_reference(double *, double *, double, double, double *);
    int32_t ut_next_shadow(double *, double *, double *);
    int32_t ut_next_contact(double *, double *, double *);
    int32_t ut_filter_start(double *, double *, double *);
    int32_t ut_filter_predict(double *, double *, double, double *);
    int32_t ut_filter_compare(double *, double *, double *, double *);
    int32_t ut_filter_update(double *, double *, double *);
    int32_t ut_filter_doubt(double, double, double *);
""")
_DOUBLES = ffi.typeof("double[]")


@cache
def navigation() -> Any:
    if not NAVIGATION_LIBRARY.exists():
        raise InputError("the kernel has not been built: install unithrust with pip")
    return ffi.dlopen(str(NAVIGATION_LIBRARY))


def written(function: Any, *inputs: Any, count: int, start: Any = None) -> Any:
    """Calls a function of navigation, whose last argument is its output: so many doubles, which
    may begin as a copy of `start`."""
    output = ffi.new(_DOUBLES, count)
    if start is not None:
        output[0:count] = start
    if function(*inputs, output):
        raise InputError("the values describe no closed orbit round the Earth, or are out of range")
    return output


def computed(function: Any, *inputs: Any, count: int) -> list[float]:
    return list(written(function, *inputs, count=count))
