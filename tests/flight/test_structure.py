"""What import-linter cannot see: the order of the C, and arithmetic that depends on the machine."""

import ast
import re
import subprocess
from graphlib import TopologicalSorter

from codegen.firmware import symbols
from codegen.library import host_compiler
from codegen.sources import KERNEL_DIR, add_navigation, write_sources
from flight.kernel import Shape
from tests.helpers import ROOT

GROUPS = {path.stem: path.parent.name for path in KERNEL_DIR.glob("src/*/*.[ch]")}
UNPORTABLE = {
    *("sin", "cos", "tan", "asin", "acos", "atan", "atan2", "arcsin", "arccos", "arctan2"),
    *("exp", "log", "pow", "power", "hypot", "dist", "dot", "matmul", "einsum", "linalg"),
}


def test_the_c_has_no_circle_and_its_groups_share_only_the_numerics(tmp_path):
    write_sources(
        Shape(4, keep_out=True, min_thrust=True, chosen_times=True, passive_safety=True), tmp_path
    )
    add_navigation(tmp_path)
    uses, homes, wanted = {name: set() for name in GROUPS}, {}, {}
    for path in tmp_path.glob("src/*"):
        uses[path.stem] |= set(re.findall(r'#include "(\w+)\.h"', path.read_text()))
        if path.suffix == ".c":
            compiled = host_compiler("-O0").compile(tmp_path, path.relative_to(tmp_path))
            homes |= dict.fromkeys(symbols(compiled, only_global=True), path.stem)
            wanted[path.stem] = subprocess.check_output(["nm", "-uj", compiled], text=True).split()
    for name, calls in wanted.items():
        uses[name] |= {homes[call] for call in calls if call in homes}
        assert not {call for call in calls if not call.startswith(("ut_", "osqp_", "_"))} - {
            *("sqrt", "memset", "memcpy", "update_info")  # the last is OSQP's
        }
    uses = {name: used & GROUPS.keys() - {name} for name, used in uses.items()}
    assert "dual_newton" in uses["fuel_planner"]
    TopologicalSorter(uses).prepare()
    for name, used in uses.items():
        assert {GROUPS[other] for other in used} <= {GROUPS[name], "numerics"}, name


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
