"""What import-linter cannot see: the order of the C, and arithmetic that depends on the machine."""

import ast
import re
import subprocess
from graphlib import TopologicalSorter

import pytest

from codegen.firmware import symbols
from codegen.library import host_compiler
from codegen.sources import KERNEL_DIR, add_guide, add_navigation, write_sources
from tests.builds import full_shape
from tests.helpers import ROOT

ORDER = "numerics", "model", "navigation", "constraints", "solvers", "search", "guidance"
MODELS = "near_circular", "any_orbit"
C_FILES = sorted((KERNEL_DIR / "src").rglob("*.[ch]"))
GROUPS = {path.stem: path.relative_to(KERNEL_DIR).parts[1] for path in C_FILES}
UNPORTABLE = {
    *("sin", "cos", "tan", "asin", "acos", "atan", "atan2", "arcsin", "arccos", "arctan2"),
    *("exp", "log", "pow", "power", "hypot", "dist", "dot", "matmul", "einsum", "linalg"),
}


def code_of(path):
    return re.sub(r"/\*.*?\*/", "", path.read_text(), flags=re.S)


@pytest.fixture(scope="module", params=MODELS)
def uses(request, tmp_path_factory):
    """For each module of the C, the others that it includes or calls."""
    folder = tmp_path_factory.mktemp("c")
    write_sources(full_shape(4, any_orbit := request.param == "any_orbit"), folder)
    add_navigation(folder)
    add_guide(folder)
    own = [p for p in C_FILES if p.parent.name == request.param or p.parent.name not in MODELS]
    unused = {path.stem for path in own} - {path.stem for path in folder.glob("src/*")}
    assert unused == (set() if any_orbit else {"atmosphere", "priced_slots"})
    found, homes, wanted = {name: set() for name in GROUPS}, {}, {}
    for path in folder.glob("src/*"):
        found[path.stem] |= set(re.findall(r'#include "(\w+)\.h"', path.read_text()))
        if path.suffix == ".c":
            compiled = host_compiler("-O0").compile(folder, path.relative_to(folder))
            homes |= dict.fromkeys(symbols(compiled, only_global=True), path.stem)
            wanted[path.stem] = subprocess.check_output(["nm", "-uj", compiled], text=True).split()
    for name, calls in wanted.items():
        found[name] |= {homes[call] for call in calls if call in homes}
        assert not {call for call in calls if not call.startswith(("ut_", "osqp_", "_"))} - {
            *("sqrt", "memset", "memcpy", "update_info")  # the last is OSQP's
        }
    return {name: used & GROUPS.keys() - {name} for name, used in found.items()}


def reached_from(uses, name):
    return {name}.union(*(reached_from(uses, other) for other in uses[name]))


@pytest.mark.slow
def test_the_c_has_no_circle_and_each_group_uses_only_those_before_it(uses):
    assert "dual_newton" in uses["fuel_solver"]
    TopologicalSorter(uses).prepare()
    for name, used in uses.items():
        allowed = set(ORDER[: ORDER.index(GROUPS[name]) + 1])
        allowed -= set() if GROUPS[name] in ("navigation", "guidance") else {"navigation"}
        assert {GROUPS[other] for other in used} <= allowed, name


@pytest.mark.slow
def test_the_check_knows_no_margin_and_no_half_space(uses):
    reached = reached_from(uses, "check")
    assert "scanner" in reached and not reached & {"zones", "half_space"}


def test_only_the_model_knows_what_the_elements_mean():
    effect = code_of(KERNEL_DIR / "src/model/near_circular/effect.h")
    members = re.findall(r"(\w+)[,;]", " ".join(re.findall(r"struct \{(.*?)\}", effect, re.S)))
    private = set(members) - {"n", "e", "u", "epoch_s", "u_rad", "drag_m_s2", "time_s", "step_s"}
    private.remove("burns")  # of the satellite that it is about: others set them
    assert {"u_rate", "dl_per_da", "ex_t"} <= private
    meaning = re.compile(rf"\bUT_(DA|DL|EX|EY|IX|IY)\b|(\.|->)({'|'.join(private)})\b")
    knowing = {path.parent.name for path in C_FILES if meaning.search(code_of(path))}
    assert knowing == {"model", *MODELS}


def test_the_solvers_of_the_subproblem_see_no_request_and_no_obstacle():
    paths = (p for p in C_FILES if GROUPS[p.stem] == "solvers")
    seeing = {p.stem for p in paths if re.search(r"request|model|obstacle|zone", code_of(p))}
    assert seeing == {"steering", "lower_bound"}  # they ask the model for each instant's effect


def test_the_options_are_chosen_by_files_and_hardly_by_the_preprocessor():
    paths = [*C_FILES, *KERNEL_DIR.glob("include/*")]
    asking = [p.name for p in paths for _ in re.findall(r"^#(?:el)?if .*UT_", p.read_text(), re.M)]
    assert sorted(asking) == ["subproblem.h", *["ut_navigation.h"] * 4, *["ut_released.h"] * 2]


def test_the_apps_python_uses_no_arithmetic_whose_bits_depend_on_the_machine():
    found = [
        (path.name, node.lineno)
        for path in (ROOT / "flight").rglob("*.py")
        for node in ast.walk(ast.parse(path.read_text()))
        if (isinstance(node, ast.Attribute) and node.attr in UNPORTABLE)
        or (isinstance(node, ast.alias) and node.name in UNPORTABLE)
        or (isinstance(node, ast.BinOp) and isinstance(node.op, ast.MatMult | ast.Pow))
    ]
    assert not found
