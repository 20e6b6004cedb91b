"""The wheel unithrust-flight: `flight/`, one kernel and one mission. The same inputs give the
same bytes."""

import hashlib
import io
import json
import sysconfig
import zipfile
from base64 import urlsafe_b64encode
from collections.abc import Mapping
from dataclasses import asdict
from functools import partial
from importlib.metadata import version
from typing import Any, NamedTuple

from elftools.elf.elffile import ELFFile

from codegen.boards import Board
from codegen.cache import cached, digest_of
from codegen.compiler import BuildError
from codegen.library import compile_library, compile_navigation, kernel_for, library_compiler
from codegen.licences import SPDX, licence_texts
from flight.kernel import Shape
from flight.kernel.libraries import SHIPPED_DIR, navigation_library
from flight.service.deployment import MANIFEST, SITE

FORMAT_VERSION = 1
_REQUIRES = {"python": ">=3.11", "numpy": ">=1.24", "cffi": ">=1.15"}
_GROUND_ONLY = "ports.py", "questions.py", "remote_app.py", "remote_planner.py"  # the asking side
_ANY_DATE = 1980, 1, 1, 0, 0, 0


class Wheel(NamedTuple):
    name: str  # of its file
    content: bytes
    manifest: dict[str, Any]


def flight_wheel(shape: Shape, board: Board | None, deployed: Mapping[str, bytes]) -> Wheel:
    """For a board, or else for this computer. `deployed` holds further files, by their paths."""
    files = _sources() | _libraries(shape, board) | dict(deployed)
    platform = board.wheel_platform if board else sysconfig.get_platform().replace("-", "_")
    licences = licence_texts(shape)
    manifest = {
        "format_version": FORMAT_VERSION,
        "versions": {name: version(name) for name in licences},
        "licences": dict.fromkeys(licences, SPDX),
        "requires": _REQUIRES,
        "platform": str(platform).replace(".", "_"),
        "compiler": _compiler_of(files[_place(shape.library_name)]),
        "shape": asdict(shape),
        "files": {name: hashlib.sha256(files[name]).hexdigest() for name in sorted(files)},
    }
    files[MANIFEST] = json.dumps(manifest, indent=2).encode() + b"\n"
    # pip replaces a wheel only if its version differs, so each content has its own.
    release = f"{version('unithrust')}+h{hashlib.sha256(files[MANIFEST]).hexdigest()[:8]}"
    stem, tag = f"unithrust_flight-{release}", f"py3-none-{manifest['platform']}"
    about = _about(release, tag, licences)
    files |= {f"{stem}.dist-info/{name}": text.encode() for name, text in about.items()}
    return Wheel(f"{stem}-{tag}.whl", _archive(files, f"{stem}.dist-info/RECORD"), manifest)


def _sources() -> dict[str, bytes]:
    """The headers too, since the binding reads its layouts from them."""
    paths = [path for path in (SITE / "flight").rglob("*.py") if path.name not in _GROUND_ONLY]
    paths += (SITE / "flight" / "kernel" / "include").glob("*.h")
    return {path.relative_to(SITE).as_posix(): path.read_bytes() for path in sorted(paths)}


def _libraries(shape: Shape, board: Board | None) -> dict[str, bytes]:
    """This computer's kernel is verified against CVXPY. The self-test holds a board's to that."""
    models = {navigation_library(any_orbit): any_orbit for any_orbit in (False, shape.any_orbit)}
    paths = {path.name: path for path in (kernel_for(shape).path, *models)}
    if board:
        if not board.wheel_platform:
            raise BuildError(
                "its board.toml has no wheel_platform, so it runs no Python: use arm-linux or "
                "host, or put the kernel alone on it with unithrust codegen"
            )
        board.require_tools(to_run=False)
        compiler = library_compiler((board.compiler,), *board.flags)
        own = digest_of([board.folder / "board.toml"])
        build = partial(compile_library, shape, compiler=compiler)
        paths[shape.library_name] = cached(f"{own}-{shape.library_name}", build)
        for path, any_orbit in models.items():
            build = partial(compile_navigation, compiler=compiler, any_orbit=any_orbit)
            paths[path.name] = cached(f"{own}-{path.name}", build)
    return {_place(name): path.read_bytes() for name, path in paths.items()}


def _place(library: str) -> str:
    return (SHIPPED_DIR / library).relative_to(SITE).as_posix()


def _compiler_of(library: bytes) -> str:
    """As it signed its work. Only an ELF file has a place for that."""
    if not library.startswith(b"\x7fELF"):
        return "unknown"
    comment = ELFFile(io.BytesIO(library)).get_section_by_name(".comment")
    return " ".join(comment.data().decode().replace("\0", " ").split()) if comment else "unknown"


def _about(release: str, tag: str, licences: Mapping[str, str]) -> dict[str, str]:
    metadata = [
        "Metadata-Version: 2.4",
        "Name: unithrust-flight",
        f"Version: {release}",
        "Summary: The flight app of unithrust, for one mission and one computer",
        f"License-Expression: {SPDX}",
        *(f"License-File: {name}.txt" for name in licences),
        f"Requires-Python: {_REQUIRES['python']}",
        *(f"Requires-Dist: {name}{_REQUIRES[name]}" for name in ("numpy", "cffi")),
    ]
    wheel = "Wheel-Version: 1.0", "Generator: unithrust", "Root-Is-Purelib: false", f"Tag: {tag}"
    return {
        "METADATA": "\n".join(metadata) + "\n",
        "WHEEL": "\n".join(wheel) + "\n",
        **{f"licenses/{name}.txt": text for name, text in licences.items()},
    }


def _archive(files: Mapping[str, bytes], record: str) -> bytes:
    rows = [f"{name},sha256={_hash(content)},{len(content)}" for name, content in files.items()]
    listing = "\n".join([*rows, f"{record},,", ""]).encode()
    with io.BytesIO() as output:
        with zipfile.ZipFile(output, "w") as archive:
            for name, content in {**files, record: listing}.items():
                entry = zipfile.ZipInfo(name, _ANY_DATE)
                entry.external_attr = 0o100644 << 16
                archive.writestr(entry, content, zipfile.ZIP_DEFLATED, 9)
        return output.getvalue()


def _hash(content: bytes) -> str:
    return urlsafe_b64encode(hashlib.sha256(content).digest()).rstrip(b"=").decode()
