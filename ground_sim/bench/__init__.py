"""Measures the kernel: beside other solvers on this computer, or alone on a target."""
