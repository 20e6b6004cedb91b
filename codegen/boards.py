"""A board: a folder with a `board.toml` and the files that it names.

`python -m codegen.boards` prints the Debian packages of all the shipped boards.
"""

import os
import shutil
import tomllib
from difflib import get_close_matches
from pathlib import Path

from pydantic import BaseModel, ConfigDict, Field, ValidationError

import flight
from codegen.compiler import BuildError, Compiler
from flight.errors import InputError

BOARDS_DIR = Path(flight.__file__).parent / "boards"
_SMALL_IMAGE = ("-O2", "-ffunction-sections", "-fdata-sections")


class Board(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True)

    folder: Path
    description: str = ""
    packages: tuple[str, ...] = ()
    compiler: str
    flags: tuple[str, ...] = ()
    link_flags: tuple[str, ...] = ()
    files: tuple[str, ...] = ("board.c",)
    run: tuple[str, ...] = ()  # boots {image}, with the link on its standard input and output
    flash_bytes: int | None = None
    ram_bytes: int | None = None
    counts_instructions: bool = False  # each advances the board's timer by a nanosecond
    counter: str | None = None  # the source of a QEMU plugin that makes it so
    instructions_per_work: float | None = Field(None, gt=0, le=1e4)  # at most, for each unit
    wheel_platform: str | None = Field(None, pattern=r"^\w+$")  # if it runs Python: the wheel's tag
    debian_architecture: str | None = Field(None, pattern=r"^\w+$")  # whose Python `run` can run

    @property
    def paths(self) -> list[Path]:
        return [self.folder / name for name in self.files]

    @property
    def is_counted(self) -> bool:
        return self.counts_instructions or bool(self.counter)

    @property
    def toolchain(self) -> Compiler:
        link_flags = ("-Wl,--gc-sections", *self.link_flags)
        return Compiler((self.compiler,), (*_SMALL_IMAGE, *self.flags), link_flags)

    def require_tools(self, *, to_run: bool) -> None:
        tools = [self.compiler, *self.run[: 1 if to_run else 0]]
        if missing := [tool for tool in tools if tool != "{image}" and not shutil.which(tool)]:
            raise BuildError(
                f"{self.folder.name} needs {' and '.join(missing)}; on Debian, run `make "
                f"toolchains` or `apt install {' '.join(self.packages or missing)}`"
            )


def board_names() -> list[str]:
    return sorted(path.parent.name for path in BOARDS_DIR.glob("*/board.toml"))


def load_board(name: str) -> Board:
    """A shipped board by its name, or any other by its folder."""
    folder = BOARDS_DIR / name if name in board_names() else Path(name).absolute()
    path = folder / "board.toml"
    if not os.path.isfile(path):
        close = get_close_matches(name.lower(), board_names(), 1)
        advice = f"did you mean {close[0]}?" if close else f"use {', '.join(board_names())}"
        raise InputError(f"there is no such board, nor a folder with a board.toml; {advice}")
    try:
        board = Board.model_validate(
            tomllib.loads(path.read_text("utf-8-sig")) | {"folder": folder}
        )
    except ValidationError as error:
        fault = error.errors()[0]
        raise InputError(f"{path}: {fault['loc'][0]}: {fault['msg'].lower()}") from error
    except (OSError, ValueError) as error:
        raise InputError(f"{path}: {error}") from error
    for file in [*board.paths, *([folder / board.counter] if board.counter else [])]:
        if not os.path.isfile(file):
            raise InputError(f"{path}: it names {file.name}, which is missing")
    return board


if __name__ == "__main__":
    print(*sorted({package for name in board_names() for package in load_board(name).packages}))
