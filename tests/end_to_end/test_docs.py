"""The manual stays true.

Every page's examples run in order, in one empty folder. A TOML block names its file in its first
line. A block of `text` after an example is a part of what that example prints. Only `sh setup`
blocks, which install things, are not run.
"""

import os
import re
import subprocess
import sys
from pathlib import Path
from typing import get_args

import pytest
from pydantic import BaseModel

from codegen.link_layout import app_tables, tables
from docs.generate import keys, pages
from flight import EventKind
from flight.config.parameters import TUNABLE
from flight.messages import Telecommand
from ground_sim.scenario.schema import Scenario
from tests.helpers import ROOT, UNITHRUST, need_board

PAGES = {path.name: path.read_text() for path in [ROOT / "README.md", *ROOT.glob("docs/*.md")]}
BLOCKS = {
    name: re.findall(r"^```(.*)\n((?:(?!```).*\n)*)```$", text, re.M)
    for name, text in sorted(PAGES.items())
    if "make reference`. Change the code" not in text
}
WITH_EXAMPLES = [name for name in BLOCKS if {"sh", "python"} & {kind for kind, _ in BLOCKS[name]}]
BOARDS = {"processors.md": "cortex-m7", "deploy.md": "arm-linux"}


def test_the_reference_is_that_of_the_code():
    assert [name for name, text in pages().items() if PAGES[name] != text] == [], "make reference"


def test_every_key_is_in_the_reference():
    listed = {model.__name__: model for model in keys.SECTIONS.values()}
    assert Scenario.model_json_schema()["$defs"].keys() - listed.keys() == {"Membership"}
    for model in listed.values():
        bases = (base for base in model.__mro__ if issubclass(base, BaseModel))
        told = {key for base in bases for key in keys.meanings(base)}
        untold = model.model_fields.keys() - told - {"formation"}
        assert not [key for key in untold if f"[{key}]" not in "".join(keys.SECTIONS)]


def test_every_requirement_has_its_test():
    named = re.findall(r"`(\w+)` \|$", PAGES["requirements.md"], re.M)
    sources = "".join(path.read_text() for path in ROOT.glob("tests/**/test_*.py"))
    assert len(named) >= 10
    assert not [name for name in named if f"\ndef {name}(" not in sources]


def test_the_links_tables_are_the_protocols():
    assert tables() in PAGES["planner-link.md"]
    assert app_tables() in PAGES["app-link.md"]


def test_every_event_parameter_and_telecommand_is_documented():
    assert not [kind for kind in EventKind if f"`{kind}`" not in PAGES["flight-app.md"]]
    names = *(f"`{name}`" for name in TUNABLE), *(f"`{t.__name__}(" for t in get_args(Telecommand))
    assert not [name for name in names if name not in PAGES["operations.md"]]


def test_links_lead_somewhere_and_the_readme_has_every_page():
    broken = []
    for name, text in PAGES.items():
        folder = ROOT if name == "README.md" else ROOT / "docs"
        for file, anchor in re.findall(r"\]\(([\w./-]*)(?:#([\w-]+))?\)", text):
            titles = re.findall(r"^#+ (.*)", PAGES.get(Path(file).name or name, ""), re.M)
            anchors = [re.sub(r"[^\w -]", "", title.lower()).replace(" ", "-") for title in titles]
            if not (folder / file).exists() or anchor not in ("", *anchors):
                broken.append((name, file, anchor))
    assert broken == []
    assert [name for name in PAGES if f"docs/{name}" not in PAGES["README.md"]] == ["README.md"]


@pytest.mark.parametrize(
    "page", [pytest.param(x, marks=[pytest.mark.slow] * (x != "README.md")) for x in WITH_EXAMPLES]
)
def test_the_examples_run(tmp_path, page):
    if page in BOARDS:
        need_board(BOARDS[page])
    path = f"{Path(UNITHRUST).parent}{os.pathsep}{os.environ['PATH']}"
    options = {"cwd": tmp_path, "env": os.environ | {"PATH": path}, "text": True}
    printed = ""
    for kind, text in BLOCKS[page]:
        if kind == "toml":
            adding, name = re.match(r"# (Add to )?(\S+\.toml)\n", text).groups()
            with (tmp_path / name).open("a" if adding else "w") as file:
                file.write(text)
        elif kind in ("sh", "python"):
            words = ["sh", "-ec"] if kind == "sh" else [sys.executable, "-c"]
            print(printed := subprocess.check_output([*words, text], **options))
        elif kind == "text":
            assert " ".join(text.split()) in " ".join(printed.split())
        else:
            assert kind in ("", "sh setup")
