"""The flight computer's files: read within a limit, and replaced whole or not at all."""

import fcntl
import os
import stat
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from flight.errors import InputError

LIMIT_MB = 16


@contextmanager
def naming(path: Path) -> Iterator[None]:
    """Words any fault as that of a file."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{path}: {error}") from error
    except OSError as error:
        real = _behind_links(path)
        link = f", which is {real}" * (real != path.absolute())
        raise InputError(f"{path}{link}: {error.strerror or error}") from error


def read(path: Path) -> bytes:
    about = path.stat()
    if not stat.S_ISREG(about.st_mode):
        raise InputError("it is not a plain file")
    if about.st_size > LIMIT_MB * 1_000_000:
        raise InputError(f"it is larger than the limit of {LIMIT_MB} MB")
    return path.read_bytes()


def replace(path: Path, content: bytes) -> None:
    """A kill or a loss of power leaves the old content or the new."""
    path, staged = _behind_links(path), beside(path, "new")
    with staged.open("wb") as file:
        file.write(content)
        file.flush()
        os.fsync(file.fileno())
    staged.replace(path)
    folder = os.open(path.parent, os.O_RDONLY)
    try:
        os.fsync(folder)
    finally:
        os.close(folder)


def beside(path: Path, suffix: str) -> Path:
    return Path(f"{_behind_links(path)}.{suffix}")


def _behind_links(path: Path) -> Path:
    """A symbolic link stays one, and shares its lock with the file that it names."""
    return Path(os.path.realpath(path))


@contextmanager
def exclusively(path: Path) -> Iterator[None]:
    """The lock ends with the process, however that ends."""
    with naming(path):
        with suppress(FileNotFoundError):
            read(path)  # so that what is no checkpoint gets no lock beside it
        lock = beside(path, "lock").open("ab")
    with lock:
        try:
            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except OSError as error:
            raise InputError(f"{path}: another app is using it; stop that one first") from error
        yield
