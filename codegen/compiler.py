"""Runs a C compiler over a folder of sources."""

import os
import shlex
import shutil
import subprocess
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

from codegen.sources import INCLUDE_DIRS, OSQP_INCLUDE_DIRS
from flight.errors import InputError

# No fused multiply-add, so that every processor rounds alike. No errno, so that sqrt is inline.
PORTABLE_FLAGS = ("-std=c99", "-ffp-contract=off", "-fno-math-errno")
WARNING_FLAGS = ("-Wall", "-Wextra", "-Wpedantic", "-Wconversion", "-Wcast-qual")


class BuildError(InputError):
    """A tool is missing, or refused its input."""


def run_tool(command: Sequence[str | Path], cwd: Path | None = None) -> str:
    """The tool's standard output."""
    if shutil.which(str(command[0])) is None:
        raise BuildError(f"{command[0]} is needed to build this kernel, and is not installed")
    done = subprocess.run(command, cwd=cwd, capture_output=True, text=True, check=False)
    if done.returncode:
        raise BuildError(f"{command[0]} failed:\n{done.stderr.strip()[-4000:]}")
    return done.stdout


def host_command() -> tuple[str, ...]:
    return tuple(shlex.split(os.environ.get("CC") or "cc"))


@dataclass(frozen=True)
class Compiler:
    command: tuple[str, ...]
    flags: tuple[str, ...]
    link_flags: tuple[str, ...]
    our_flags: tuple[str, ...] = ()  # not for OSQP

    def build(self, folder: Path, output: Path, reuse: Path | None = None) -> None:
        """Compiles and links every C file under the folder.

        OSQP's library is the same for every shape. Its objects are kept in `reuse`, if given.
        """
        objects = self.compile_all(folder, reuse)
        output = output.absolute()  # the tools run in the folder
        run_tool([*self.command, *self.flags, *objects, *self.link_flags, "-o", output], folder)

    def compile_all(self, folder: Path, reuse: Path | None = None) -> list[Path]:
        sources = sorted(path.relative_to(folder) for path in folder.rglob("*.c"))
        with ThreadPoolExecutor(os.cpu_count()) as pool:
            return list(pool.map(lambda source: self.compile(folder, source, reuse), sources))

    def compile(self, folder: Path, source: Path, reuse: Path | None = None) -> Path:
        """The object file of a source, which is named from the folder."""
        shared = reuse if source.is_relative_to("osqp/src") else None
        target = shared / f"{source.stem}.o" if shared else folder / source.with_suffix(".o")
        if not (shared and target.exists()):
            own = ("-w",) if source.is_relative_to("osqp") else (*WARNING_FLAGS, *self.our_flags)
            includes = [f"-I{name}" for name in INCLUDE_DIRS]
            includes += [f"-isystem{name}" for name in OSQP_INCLUDE_DIRS]
            flags = *PORTABLE_FLAGS, *own, *self.flags, *includes
            run_tool([*self.command, *flags, "-c", source, "-o", target], folder)
        return target
