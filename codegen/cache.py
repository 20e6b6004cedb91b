"""Keeps what was built, keyed by everything that it was built from."""

import hashlib
import os
import platform
import sys
import tempfile
from collections.abc import Callable, Iterable
from functools import cache
from pathlib import Path

from filelock import FileLock
from platformdirs import user_cache_path

from codegen.compiler import BuildError
from codegen.sources import KERNEL_DIR


def digest_of(paths: Iterable[Path]) -> str:
    digest = hashlib.sha256()
    for path in sorted(paths):
        digest.update(path.name.encode() + b"\0" + path.read_bytes())
    return digest.hexdigest()[:16]


@cache
def kernel_digest() -> str:
    """Changes whenever the kernel's C, the way it is generated, or the kind of computer does."""
    here = Path(__file__).parent
    names = "osqp_pattern", "sources", "compiler", "library"
    generators = [here / f"{name}.py" for name in names] + [KERNEL_DIR / "shape.py"]
    computer = f"{sys.platform}-{platform.machine()}-{sys.maxsize.bit_length() + 1}"
    return f"{computer}-{digest_of([*KERNEL_DIR.rglob('*.[ch]'), *generators])}"


def cached(name: str, build: Callable[[Path], None]) -> Path:
    """The cached file `name`, which `build` writes if it is absent.

    The lock spares a second process the work. The rename means that nobody sees half a file.
    """
    root = Path(os.environ.get("UNITHRUST_CACHE") or user_cache_path("unithrust"))
    path = root.absolute() / kernel_digest() / name
    if path.exists():
        return path
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with FileLock(f"{path}.lock"), tempfile.TemporaryDirectory(dir=path.parent) as scratch:
            if not path.exists():
                build(Path(scratch) / name)
                (Path(scratch) / name).replace(path)
    except OSError as error:
        raise BuildError(
            f"cannot build in the cache {root} ({error.strerror}): "
            "set UNITHRUST_CACHE to a folder that you can write"
        ) from error
    return path
