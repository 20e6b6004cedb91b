"""The manual stays true."""

import os
import re
import subprocess
import sys
from pathlib import Path
from typing import get_args

import pytest

from codegen.link_layout import app_tables, tables
from flight import EventKind
from flight.config.parameters import TUNABLE
from flight.messages import Telecommand
from ground_sim.scenario import conjunctions, faults, operations, pointing, schema
from ground_sim.scenario.fields import Section
from tests.helpers import ROOT, UNITHRUST, cli

PAGES = {path.name: path.read_text() for path in [ROOT / "README.md", *ROOT.glob("docs/*.md")]}


def test_every_requirement_has_its_test():
    rows = PAGES["flight-app.md"].partition("## Requirements")[2].splitlines()
    named = [re.search(r"`(\w+)` \|$", row)[1] for row in [r for r in rows if r[:1] == "|"][2:]]
    sources = "".join(path.read_text() for path in ROOT.glob("tests/**/test_*.py"))
    assert len(named) >= 10
    assert not [name for name in named if f"\ndef {name}(" not in sources]


def test_the_links_tables_are_the_protocols():
    assert tables() in PAGES["targets.md"]
    assert app_tables() in PAGES["app-link.md"]


def test_every_key_fault_and_event_is_documented():
    names = [
        *vars(schema).values(),
        *vars(operations).values(),
        *vars(pointing).values(),
        *vars(conjunctions).values(),
    ]
    sections = [s for s in names if isinstance(s, type) and issubclass(s, Section)]
    keys = {key for section in sections for key in section.model_fields} | {*get_args(faults.Kind)}
    assert not keys - set(re.findall(r"\w+", PAGES["scenario.md"]))
    assert not [kind for kind in EventKind if f"`{kind}`" not in PAGES["flight-app.md"]]


def test_every_parameter_and_telecommand_is_on_the_operators_page():
    names = *(f"`{name}`" for name in TUNABLE), *(f"`{t.__name__}(" for t in get_args(Telecommand))
    assert not [name for name in names if name not in PAGES["operations.md"]]


def test_links_lead_somewhere():
    for text in PAGES.values():
        for page, anchor in re.findall(r"\]\((?:docs/)?([\w-]+\.md)?(?:#([\w-]+))?\)", text):
            titles = re.findall(r"^#+ (.*)", PAGES[page] if page else text, re.M)
            anchors = [re.sub(r"[^\w -]", "", title.lower()).replace(" ", "-") for title in titles]
            assert not anchor or anchor in anchors, (page, anchor)


@pytest.mark.parametrize(
    ("page", "expected"),
    [
        ("output.md", "ok ("),
        ("flight-app.md", "Firing(start_s=0.0, end_s=1500"),
        ("conjunctions.md", "0.00135"),
        ("deploy.md", "Firing(start_s="),
        ("navigation.md", "Firing(start_s=0.0"),
        pytest.param(
            "operations.md", "flew 1 with approval; the ground rejected 1", marks=pytest.mark.slow
        ),
    ],
)
def test_the_python_examples_run(tmp_path, page, expected):
    (tmp_path / "example.py").write_text(re.search(r"```python\n(.*?)```", PAGES[page], re.S)[1])
    printed = subprocess.check_output([sys.executable, "example.py"], cwd=tmp_path, text=True)
    assert expected in printed


def test_the_readme_shows_the_real_output():
    shown = re.search(r"```text\n(.*?)```", PAGES["README.md"], re.S)[1]
    assert shown in cli("run", "out-of-plane-chosen").stdout


@pytest.mark.slow
def test_the_tutorials_commands_work(tmp_path):
    script = "".join(re.findall(r"```sh\n(.*?)```", PAGES["tutorial.md"], re.S))
    path = f"{Path(UNITHRUST).parent}{os.pathsep}{os.environ['PATH']}"
    printed = subprocess.check_output(
        ["sh", "-ec", script], cwd=tmp_path, env=os.environ | {"PATH": path}, text=True
    )
    assert len(re.findall(r"^OK ", printed, re.M)) == script.count("\nunithrust ")
    assert (tmp_path / "flown" / "report.html").exists()
    assert [*tmp_path.glob("deployment/*.whl")]


@pytest.mark.slow
def test_the_operators_recording_of_the_line_is_decoded(tmp_path):
    page = PAGES["operations.md"]
    (tmp_path / "decode.py").write_text(re.search(r"```py\n(.*?)```", page, re.S)[1])
    script = re.search(r"```sh\n(.*?)```", page, re.S)[1] + "python decode.py"
    path = f"{Path(UNITHRUST).parent}{os.pathsep}{os.environ['PATH']}"
    printed = subprocess.check_output(
        ["sh", "-ec", script], cwd=tmp_path, env=os.environ | {"PATH": path}, text=True
    )
    assert "_kind': 'plan_begun'" in printed
