"""Shared libraries of the kernel, for this machine."""

import shutil
import tempfile
from functools import cache, partial
from pathlib import Path

from codegen.cache import cached, kernel_digest
from codegen.compiler import Compiler, host_command
from codegen.sources import write_sources
from flight.kernel import Kernel, Shape, load_kernel
from flight.kernel.shape import SHIPPED, SHIPPED_DIR

_STAMP = SHIPPED_DIR / "digest"


def compile_library(
    shape: Shape, output: Path, extra_flags: tuple[str, ...] = (), reuse: Path | None = None
) -> None:
    flags = ("-O3", "-fPIC", "-fno-semantic-interposition", *extra_flags)
    with tempfile.TemporaryDirectory() as folder:
        write_sources(shape, Path(folder))
        Compiler(host_command(), flags, ("-shared", "-lm")).build(Path(folder), output, reuse)


def _build_verified(shape: Shape, output: Path, reuse: Path | None = None) -> None:
    from codegen.verify import verify  # CVXPY is slow to import

    compile_library(shape, output, reuse=reuse)
    verify(Kernel(output, shape))


def _ladder_is_current() -> bool:
    return _STAMP.exists() and _STAMP.read_text() == kernel_digest()


def build_ladder() -> None:
    """Generates, compiles and verifies the kernels that ship with the package."""
    if _ladder_is_current() and all((SHIPPED_DIR / s.library_name).exists() for s in SHIPPED):
        return
    shutil.rmtree(SHIPPED_DIR, ignore_errors=True)
    SHIPPED_DIR.mkdir()
    with tempfile.TemporaryDirectory() as reuse:
        for shape in SHIPPED:
            _build_verified(shape, SHIPPED_DIR / shape.library_name, Path(reuse))
    _STAMP.write_text(kernel_digest())


@cache
def kernel_for(shape: Shape) -> Kernel:
    """The shipped kernel of that shape, or else one that is built on first use and cached."""
    if shape in SHIPPED and _ladder_is_current():
        return load_kernel(shape)
    return Kernel(cached(shape.library_name, partial(_build_verified, shape)), shape)
