"""The kernel, the target's side of the link and a board, built into one image."""

import re
import shutil
import tempfile
from dataclasses import dataclass
from pathlib import Path

from elftools.elf.constants import SH_FLAGS
from elftools.elf.elffile import ELFFile

import flight
from codegen.boards import Board
from codegen.cache import cached, digest_of
from codegen.compiler import BuildError, host_command, run_tool
from codegen.link_layout import c_header, c_options
from codegen.sources import add_guide, leave_work_uncounted, write_sources
from flight.errors import InputError
from flight.kernel import Shape
from flight.link import protocol

TARGET_DIR = Path(flight.__file__).parent / "link" / "target"
_OSQP_BYTES = (41, 88), (22, 178)  # flash and RAM, for each entry of its matrix and for each row


@dataclass(frozen=True)
class Footprint:
    flash_bytes: int  # code, constants and the first values of variables
    ram_bytes: int  # variables, without the stack


def write_link(shape: Shape, folder: Path, board: Board | None = None, guides: bool = True) -> None:
    folder.mkdir(exist_ok=True)
    for path in [*TARGET_DIR.glob("*.[ch]"), *(board.paths if board else ())]:
        shutil.copyfile(path, folder / path.name)
    (folder / "link_layout.h").write_text(c_header(shape, guides), newline="\n")
    (folder / "link_options.h").write_text(c_options(guides), newline="\n")


def firmware_for(board: Board, shape: Shape, guides: bool = True) -> Path:
    """Built on first use, and cached. Without `guides`, it has only the planners."""
    if shape.capacity > protocol.MOST_BURNS:
        raise InputError(f"the link carries at most {protocol.MOST_BURNS} burns; use fewer")

    def build(image: Path) -> None:
        with tempfile.TemporaryDirectory() as scratch:
            write_sources(shape, Path(scratch))
            (add_guide if guides else leave_work_uncounted)(Path(scratch))
            write_link(shape, Path(scratch), board, guides)
            try:
                board.toolchain.build(Path(scratch), image)
            except BuildError as error:
                if not (over := re.search(r"region .(\w+). overflowed by (\d+)", str(error))):
                    raise
                raise _too_large(board, shape, f"{int(over[2]):,} bytes more {over[1]}") from error
        size = footprint(image)
        _check_fit(board, shape, size.flash_bytes, size.ram_bytes + symbols(image)["board_stack"])

    _check_fit(board, shape, *least_bytes(shape))
    board.require_tools(to_run=False)
    here = Path(__file__).parent
    inputs = [*board.paths, board.folder / "board.toml", *TARGET_DIR.glob("*.[ch]")]
    inputs += [Path(protocol.__file__), here / "link_layout.py", here / "boards.py"]
    return cached(
        f"{'firmware' if guides else 'planners'}-{shape.name}-{digest_of(inputs)}.elf", build
    )


def least_bytes(shape: Shape) -> tuple[int, int]:
    """Of flash and of RAM, so that what cannot fit is refused without a build. OSQP's matrix,
    its factors and its vectors take most."""
    arrays = 8 * shape.workspace_doubles + shape.slots_bytes
    if "qp" not in shape.planners:
        return 0, arrays
    sides = (shape.n_dir if shape.n_dir % 2 else shape.n_dir // 2) + 4
    rows, entries = sides, 2 * sides + 3 * (6 + shape.keep_out_rows)  # of each burn
    flash, ram = (shape.capacity * (a * entries + b * rows) for a, b in _OSQP_BYTES)
    return flash, ram + arrays


def _check_fit(board: Board, shape: Shape, flash_bytes: int, ram_bytes: int) -> None:
    needs = {"flash": (flash_bytes, board.flash_bytes), "RAM": (ram_bytes, board.ram_bytes)}
    for memory, (needed, there) in needs.items():
        if there is not None and needed > there:
            raise _too_large(board, shape, f"at least {needed:,} bytes of {memory}, of {there:,}")


def _too_large(board: Board, shape: Shape, need: str) -> BuildError:
    return BuildError(
        f"the kernel {shape.name} does not fit {board.folder.name}: it needs {need}; use fewer "
        "burns, a smaller or an even n_dir, or the fuel planner alone"
    )


def plugin_for(source: Path) -> Path:
    def build(library: Path) -> None:
        run_tool([*host_command(), "-O2", "-shared", "-fPIC", source, "-o", library])

    return cached(f"plugin-{digest_of([source])}.so", build)


def footprint(image: Path) -> Footprint:
    flash = ram = 0
    with image.open("rb") as file:
        elf = ELFFile(file)
        for section in elf.iter_sections():
            if section["sh_flags"] & SH_FLAGS.SHF_ALLOC:
                flash += section["sh_size"] * (section["sh_type"] != "SHT_NOBITS")
                ram += section["sh_size"] * bool(section["sh_flags"] & SH_FLAGS.SHF_WRITE)
    return Footprint(flash, ram - symbols(image).get("board_stack", 0))


def symbols(binary: Path, *, only_global: bool = False) -> dict[str, int]:
    """The names that an image or an object file defines, and their sizes."""
    with binary.open("rb") as file:
        return {
            symbol.name: symbol["st_size"]
            for table in ELFFile(file).iter_sections("SHT_SYMTAB")
            for symbol in table.iter_symbols()
            if symbol["st_shndx"] != "SHN_UNDEF"
            and (symbol["st_info"]["bind"] == "STB_GLOBAL" or not only_global)
        }
