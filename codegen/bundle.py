"""A self-contained folder of C for a flight project."""

import hashlib
import json
import os
import re
import shlex
import shutil
import tempfile
from dataclasses import asdict
from importlib.metadata import version
from pathlib import Path
from typing import Any

from jinja2 import Environment, FileSystemLoader, StrictUndefined

from codegen.boards import Board, load_board
from codegen.compiler import PORTABLE_FLAGS
from codegen.firmware import firmware_for, footprint, symbols, write_link
from codegen.library import compile_library, host_compiler
from codegen.licences import licence_texts
from codegen.proof import evidence
from codegen.selftest_vectors import guidance_vectors, navigation_vectors
from codegen.sources import (
    INCLUDE_DIRS,
    OSQP_INCLUDE_DIRS,
    add_guide,
    add_navigation,
    leave_work_uncounted,
    write_sources,
)
from codegen.verify import verify
from flight.errors import InputError
from flight.kernel import Kernel, Shape, layout

FORMAT_VERSION = 1
MANIFEST = "manifest.json"
_IMAGE = "firmware.elf"
_FILES = Path(__file__).parent / "bundle_files"
_RESERVED = ("osqp", "qdldl", "link", "board", "c")


def write_bundle(
    shape: Shape,
    folder: Path,
    prefix: str = "ut",
    target: str | None = None,
    *,
    navigation: bool = True,
    prove: bool = False,
) -> dict[str, Any]:
    """Returns the manifest. It replaces an earlier bundle's own files, and no others."""
    name = prefix.removesuffix("_")
    if not re.fullmatch(r"[A-Za-z][A-Za-z0-9_]{0,23}", name) or name.lower() in _RESERVED:
        raise InputError(
            f"--prefix {prefix}: use up to 24 letters, digits and underscores that start with a "
            f"letter, and none of {', '.join(_RESERVED)}"
        )
    if shape.pointing and not navigation:
        raise InputError("pointing rules are given to ut_guide, which --guidance-only leaves out")
    if shape.neighbours and not navigation:
        raise InputError("neighbours are given to ut_guide, which --guidance-only leaves out")
    board = _board(target)
    earlier = _earlier_files(folder)
    with tempfile.TemporaryDirectory(dir=folder.absolute().parent) as scratch:
        staged = Path(scratch) / "bundle"
        manifest = _assemble(shape, staged, name, board, navigation, prove)
        if kept := [n for n in manifest["files"] if n not in earlier and (folder / n).exists()]:
            raise InputError(
                f"{folder} has its own {kept[0]}, which would be lost; use another folder"
            )
        for stale in earlier:
            (folder / stale).unlink()
        shutil.copytree(staged, folder, dirs_exist_ok=True)
    return manifest


def _board(target: str | None) -> Board | None:
    try:
        return None if target is None else load_board(target)
    except InputError as error:
        raise InputError(f"--target {target}: {error}") from error


def _earlier_files(folder: Path) -> list[str]:
    """Those of an earlier bundle that nobody has edited since. The image is a product of make."""
    if not os.path.exists(folder / MANIFEST):
        return []
    try:
        listed = json.loads((folder / MANIFEST).read_bytes())["files"]
        present = _digests(folder)
        return [n for n in listed if n in present and (present[n] == listed[n] or n == _IMAGE)]
    except (ValueError, KeyError, TypeError, AttributeError) as error:
        raise InputError(f"{folder} has a {MANIFEST} of its own; use another folder") from error


def _digests(folder: Path) -> dict[str, str]:
    paths = sorted(path for path in folder.rglob("*") if path.is_file())
    return {
        p.relative_to(folder).as_posix(): hashlib.sha256(p.read_bytes()).hexdigest() for p in paths
    }


def _assemble(
    shape: Shape, folder: Path, prefix: str, board: Board | None, navigation: bool, prove: bool
) -> dict[str, Any]:
    library = folder.with_name("kernel.so")
    image = firmware_for(board, shape, navigation) if board else None
    compile_library(shape, library)
    write_sources(shape, folder)
    navigation_bytes = _add_measured_navigation(folder, board) if navigation else 0
    (add_guide if navigation else leave_work_uncounted)(folder)
    found = evidence.reports(folder, board.toolchain if board else host_compiler(), analysers=prove)
    (folder / "EVIDENCE.md").write_text(
        _prefixed(evidence.page(shape, found), prefix), newline="\n"
    )
    sources = sorted(path.relative_to(folder).as_posix() for path in folder.rglob("*.c"))
    vectors = guidance_vectors(verify(Kernel(library, shape)))
    (folder / "vectors.h").write_text(vectors + navigation_vectors(shape.any_orbit) * navigation)
    example = "example.c" if navigation else "example_guidance_only.c"
    shutil.copyfile(_FILES / example, folder / "example.c")
    if navigation and "fuel" in shape.planners:
        shutil.copyfile(_FILES / "closed_loop.c", folder / "closed_loop.c")
    shutil.copyfile(_FILES / "selftest.c", folder / "selftest.c")
    if board and image:
        write_link(shape, folder / "firmware", board, navigation)
    _rename(folder, prefix)
    licences = licence_texts(shape)
    (folder / "LICENSE").write_text(licences["unithrust"])
    if "qp" in shape.planners:
        (folder / "osqp" / "LICENSE").write_text(licences["osqp"])
        _hide_osqp(folder, prefix, library)
    _write_build_files(folder, shape, prefix, board, [_prefixed(name, prefix) for name in sources])
    if image:
        shutil.copy(image, folder / _IMAGE)

    size = footprint(image or library)
    manifest = {
        "format_version": FORMAT_VERSION,
        "versions": {name: version(name) for name in ("unithrust", "osqp", "cvxpy", "clarabel")},
        "shape": asdict(shape),
        "navigation": navigation,
        "prefix": prefix,
        "open_findings": sum(len(report.open) for report in found) if prove else None,
        "sizes": {
            "measured_on": f"the {board.folder.name} firmware"
            if board
            else "this computer's library",
            "flash_bytes": size.flash_bytes,
            "navigation_flash_bytes": navigation_bytes,
            "static_ram_bytes": size.ram_bytes,
            "workspace_bytes": 8 * shape.workspace_doubles,
            "guide_workspace_bytes": 8 * shape.guide_workspace_doubles * navigation,
            "guide_state_bytes": layout.guidance_of(shape.capacity).itemsize * navigation,
            "slots_and_burns_bytes": shape.slots_bytes + shape.capacity * layout.BURN.itemsize,
        },
        "files": _digests(folder),
    }
    (folder / MANIFEST).write_text(json.dumps(manifest, indent=2) + "\n")
    return manifest


def _add_measured_navigation(folder: Path, board: Board | None) -> int:
    """Returns the flash that it adds to a program which calls all of it."""
    compiler, flash_bytes = board.toolchain if board else host_compiler(), 0
    for path in add_navigation(folder):
        if path.suffix == ".c":
            compiled = compiler.compile(folder, path.relative_to(folder))
            flash_bytes += footprint(compiled).flash_bytes
            compiled.unlink()
    return flash_bytes


def _prefixed(text: str, prefix: str) -> str:
    return re.sub(r"\b(ut|UT)_", lambda m: f"{prefix if m[1] == 'ut' else prefix.upper()}_", text)


def _rename(folder: Path, prefix: str) -> None:
    for path in list(folder.rglob("*.[ch]")):
        text = _prefixed(path.read_text(), prefix)
        path.unlink()
        path.with_name(_prefixed(path.name, prefix)).write_text(text, newline="\n")


def _hide_osqp(folder: Path, prefix: str, library: Path) -> None:
    """OSQP's own prefix covers only its workspace. Macros give one to the rest of its symbols."""
    names = sorted(n for n in symbols(library, only_global=True) if not n.startswith(("ut_", "__")))
    defines = "".join(f"#define {name} {prefix}_private_{name}\n" for name in names)
    (folder / "osqp" / "osqp_names.h").write_text(defines, newline="\n")
    for path in [*(folder / "osqp").rglob("*.c"), folder / "src" / "osqp_guard.c"]:
        include = '#include "osqp_names.h" /* added by unithrust */\n'
        path.write_text(include + path.read_text(), newline="\n")


def _write_build_files(
    folder: Path, shape: Shape, prefix: str, board: Board | None, sources: list[str]
) -> None:
    environment = Environment(
        loader=FileSystemLoader(_FILES), undefined=StrictUndefined, keep_trailing_newline=True
    )
    environment.filters["shell"] = lambda words: shlex.join(words).replace("$", "$$")
    for name in ("Makefile", "CMakeLists.txt", "README.md"):
        text = environment.get_template(f"{name}.jinja").render(
            shape=shape,
            prefix=prefix,
            navigation=(folder / "src" / "guide.c").exists(),
            closed_loop=(folder / "closed_loop.c").exists(),
            board=board.toolchain if board else None,
            version=version("unithrust"),
            flags=PORTABLE_FLAGS,
            includes=INCLUDE_DIRS + OSQP_INCLUDE_DIRS * ("qp" in shape.planners),
            sources=sources,
        )
        (folder / name).write_text(text, newline="\n")
