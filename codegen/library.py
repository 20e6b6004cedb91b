"""Shared libraries of the kernel, for this machine or for a flight computer."""

import shutil
import sys
import tempfile
from dataclasses import replace
from functools import cache, partial
from pathlib import Path

from codegen.cache import cached, kernel_digest
from codegen.compiler import BuildError, Compiler, host_command
from codegen.sources import (
    add_attitudes,
    add_guide,
    add_navigation,
    allow_other_planners,
    write_shared,
    write_sources,
)
from flight.kernel import Kernel, Shape, load_kernel
from flight.kernel.libraries import SHIPPED_DIR, navigation_library
from flight.kernel.shape import SHIPPED

_STAMP = SHIPPED_DIR / "digest"


def library_compiler(command: tuple[str, ...], *extra_flags: str) -> Compiler:
    # The loops are so short that a compiler's vectors only wait on the scalars stored before them.
    flags = ("-O3", "-fno-tree-vectorize", "-fPIC", "-fno-semantic-interposition", *extra_flags)
    direct_calls = ("-Wl,-Bsymbolic",) if sys.platform == "linux" else ()
    return Compiler(command, flags, ("-shared", *direct_calls, "-lm"))


def host_compiler(*extra_flags: str) -> Compiler:
    return library_compiler(host_command(), *extra_flags)


@cache
def _fastest_compiler() -> Compiler:
    """Inlines across our files and unrolls the 6x6 solves, if this compiler and its linker can."""
    sizes = "completely-peeled-insns=1000", "inline-insns-auto=200", "inline-insns-single=400"
    plain, flags = host_compiler(), ("-flto", *(f"--param=max-{size}" for size in sizes))
    whole = replace(plain, our_flags=flags, link_flags=(*plain.link_flags, *flags))
    with tempfile.TemporaryDirectory() as name:
        Path(name, "trial.c").write_text("int trial(void) { return 0; }\n")
        try:
            whole.build(Path(name), Path(name, "trial.so"))
        except BuildError:
            return plain
    return whole


def compile_library(
    shape: Shape, output: Path, compiler: Compiler | None = None, reuse: Path | None = None
) -> None:
    with tempfile.TemporaryDirectory() as folder:
        write_sources(shape, Path(folder))
        add_guide(Path(folder))
        allow_other_planners(Path(folder))
        (compiler or host_compiler()).build(Path(folder), output, reuse)


def compile_navigation(
    output: Path, compiler: Compiler | None = None, any_orbit: bool = False
) -> None:
    """It is the same for every shape of one model."""
    with tempfile.TemporaryDirectory() as folder:
        write_shared(Shape.choosing(1, neighbours=True, any_orbit=any_orbit), Path(folder))
        add_navigation(Path(folder))
        add_attitudes(Path(folder))
        (compiler or host_compiler()).build(Path(folder), output)


def _build_verified(shape: Shape, output: Path, reuse: Path | None = None) -> None:
    from codegen.verify import verify  # CVXPY is slow to import

    compile_library(shape, output, _fastest_compiler(), reuse)
    verify(Kernel(output, shape))


def _ladder_is_current() -> bool:
    return _STAMP.exists() and _STAMP.read_text() == kernel_digest()


def build_ladder() -> None:
    """Generates, compiles and verifies the kernels that ship with the package."""
    libraries = [navigation_library(any_orbit) for any_orbit in (False, True)]
    libraries += [SHIPPED_DIR / shape.library_name for shape in SHIPPED]
    if _ladder_is_current() and all(library.exists() for library in libraries):
        return
    shutil.rmtree(SHIPPED_DIR, ignore_errors=True)
    SHIPPED_DIR.mkdir()
    for any_orbit in False, True:
        compile_navigation(navigation_library(any_orbit), any_orbit=any_orbit)
    with tempfile.TemporaryDirectory() as reuse:
        for shape in SHIPPED:
            _build_verified(shape, SHIPPED_DIR / shape.library_name, Path(reuse))
    _STAMP.write_text(kernel_digest())


@cache
def kernel_for(shape: Shape) -> Kernel:
    """The shipped kernel of that shape, or else one that is built on first use and cached."""
    if not _ladder_is_current():
        raise BuildError(
            "the kernel was built from other C, or for another kind of computer: install "
            "unithrust again"
        )
    if shape in SHIPPED:
        return load_kernel(shape)
    return Kernel(cached(shape.library_name, partial(_build_verified, shape)), shape)
