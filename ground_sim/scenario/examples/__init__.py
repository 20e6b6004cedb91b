"""The scenarios that ship with the package."""

import tomllib
from difflib import get_close_matches
from pathlib import Path

from flight.errors import InputError

EXAMPLES_DIR = Path(__file__).parent


def example_names() -> list[str]:
    return sorted(path.stem for path in EXAMPLES_DIR.glob("*.toml"))


def example_titles() -> dict[str, str]:
    return {name: tomllib.loads(example_text(name))["name"] for name in example_names()}


def example_text(name: str) -> str:
    if name not in example_names():
        raise InputError(f"there is no example {name!r}; {suggestion(name)}")
    return (EXAMPLES_DIR / f"{name}.toml").read_text(encoding="utf-8")


def suggestion(name: str) -> str:
    close = get_close_matches(name, example_names(), 1)
    return (
        f"did you mean {close[0]}?" if close else f"the examples are {', '.join(example_names())}"
    )
