"""Debian's own Python for another processor, unpacked in the user's cache for an emulator.

`python -m codegen.debian_python [BOARD ...]` fetches it, by default for every shipped board that
names an architecture. It needs no root, and leaves the system's packages alone.
"""

import os
import shutil
import sys
import tempfile
from pathlib import Path

from platformdirs import user_cache_path

from codegen.boards import Board, board_names, load_board
from codegen.compiler import BuildError, run_tool
from flight.errors import InputError

_PACKAGES = "python3", "python3-numpy", "python3-cffi"
_IMPORTS = "import numpy, cffi, argparse, hashlib, json, sysconfig; cffi.FFI()"


def python_command(board: Board, site: Path) -> list[str]:
    """Starts the board's Python, with a folder of packages on its path."""
    root = _root(board)
    if not root.exists():
        raise BuildError(
            f"{board.folder.name} needs Debian's {board.debian_architecture} Python: run `make "
            "toolchains`, or `python -m codegen.debian_python BOARD`"
        )
    return _command(board, root, site)


def fetch(board: Board) -> None:
    if (root := _root(board)).exists():
        return
    board.require_tools(to_run=True)
    root.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=root.parent) as name:
        scratch, unpacked = Path(name), Path(name, "root")
        for package in _download(str(board.debian_architecture), scratch):
            run_tool(["dpkg-deb", "--extract", package, unpacked])
        # This proves it, and compiles its modules, as installing them would have.
        run_tool([*_command(board, unpacked, scratch), "-c", _IMPORTS])
        shutil.move(unpacked, root)


def _root(board: Board) -> Path:
    return user_cache_path("unithrust") / f"debian-python-{board.debian_architecture}"


def _command(board: Board, root: Path, site: Path) -> list[str]:
    libraries = (path for kind in ("blas", "lapack") for path in root.glob(f"usr/lib/*/{kind}"))
    settings = {
        "QEMU_LD_PREFIX": root,
        "QEMU_SET_ENV": f"LD_LIBRARY_PATH={os.pathsep.join(map(str, libraries))}",
        "PYTHONHOME": root / "usr",
        "PYTHONPATH": site,
    }
    python = root / "usr" / "bin" / "python3"
    words = (word.replace("{image}", str(python)) for word in board.run)
    return ["env", *(f"{name}={value}" for name, value in settings.items()), *words, "-s", "-P"]


def _download(architecture: str, folder: Path) -> list[Path]:
    """With all that they depend on, since this apt believes that nothing is installed."""
    for name in "lists/partial", "cache/archives/partial":
        (folder / name).mkdir(parents=True)
    (folder / "status").touch()
    options = {
        "APT::Architecture": architecture,
        "APT::Architectures": architecture,
        "Dir::State::Lists": folder / "lists",
        "Dir::State::status": folder / "status",
        "Dir::State::extended_states": folder / "extended_states",
        "Dir::Cache": folder / "cache",
    }
    apt = ["apt-get", "-qq", *(f"-o{name}={value}" for name, value in options.items())]
    run_tool([*apt, "update"])
    run_tool([*apt, "install", "--yes", "--download-only", "--no-install-recommends", *_PACKAGES])
    return sorted(folder.glob("cache/archives/*.deb"))


if __name__ == "__main__":
    try:
        for wanted in map(load_board, sys.argv[1:] or board_names()):
            if wanted.debian_architecture:
                fetch(wanted)
    except (InputError, OSError) as failure:
        sys.exit(f"error: {failure}")
