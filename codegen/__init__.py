"""Generates, compiles and verifies kernels. Runs at a desk, and when the package is built."""

from codegen.library import kernel_for

__all__ = ["kernel_for"]
