"""A tool's findings in a folder of C, and whether a comment there argues each one away."""

import os
import subprocess
from collections.abc import Iterable, Sequence
from pathlib import Path
from shutil import which
from typing import NamedTuple

from codegen.compiler import BuildError

LONGEST_S = 1800  # Eva needs ten minutes for the largest kernel on a slow machine


class Finding(NamedTuple):
    file: str
    line: int
    text: str

    def __str__(self) -> str:
        return f"{self.file}:{self.line}: {self.text}"


class Report(NamedTuple):
    title: str
    result: str
    open: Sequence[Finding] = ()  # those that nothing argues


def our_sources(folder: Path) -> list[str]:
    return sorted(path.relative_to(folder).as_posix() for path in folder.glob("src/*.c"))


def unargued(findings: Iterable[Finding], folder: Path, word: str) -> list[Finding]:
    """An argument is a comment that begins `word:`, in the same function."""
    return [f for f in findings if f"/* {word}:" not in function_at(folder / f.file, f.line)]


def function_at(path: Path, number: int) -> str:
    """The lines since the function before it ended, up to its own closing brace."""
    lines = path.read_text().splitlines()
    ends = [k for k, line in enumerate(lines) if line[:1].strip() and line.endswith("}")]
    first = max((k + 1 for k in ends if k < number - 1), default=0)
    last = min((k for k in ends if k >= number - 1), default=len(lines))
    return "\n".join(lines[first : last + 1])


def analysed(command: Sequence[str | Path], folder: Path, package: str) -> str:
    """All that an analyser says."""
    if not which(command[0]):
        raise BuildError(f"{command[0]} is needed for the proof; on Debian, install {package}")
    place = os.environ | {"PWD": str(folder)}  # which Frama-C believes
    try:
        done = subprocess.run(
            command,
            cwd=folder,
            env=place,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
            timeout=LONGEST_S,
        )
    except subprocess.TimeoutExpired as error:
        raise BuildError(f"{command[0]} had not finished after {LONGEST_S} s") from error
    if done.returncode:
        raise BuildError(f"{command[0]} failed:\n{done.stdout[-3000:]}")
    return done.stdout
