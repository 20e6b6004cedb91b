import os
import subprocess
import sys

import pytest

from codegen import kernel_for
from codegen.compiler import BuildError
from codegen.library import compile_library, host_compiler
from codegen.sources import write_sources
from codegen.verify import verify
from codegen.wheel import flight_wheel
from flight.kernel import Kernel, Shape
from tests.helpers import cli, samples


def contents(folder):
    return {p.relative_to(folder): p.read_bytes() for p in folder.rglob("*") if p.is_file()}


def test_the_same_shape_gives_the_same_bytes(tmp_path):
    script = "import sys, pathlib, flight.kernel as k, codegen.sources as s\n"
    script += "s.write_sources(k.Shape(5, 7), pathlib.Path(sys.argv[1]))"
    subprocess.run([sys.executable, "-c", script, tmp_path / "there"], check=True)
    write_sources(Shape(5, 7), tmp_path / "here")
    here = contents(tmp_path / "here")
    assert here == contents(tmp_path / "there")
    assert not [
        name for name, text in here.items() if b"OSQP on " in text or bytes(tmp_path) in text
    ]


@pytest.mark.slow
def test_two_processes_build_a_new_shape_once(tmp_path):
    log = tmp_path / "links"
    compiler = tmp_path / "cc"
    compiler.write_text(
        f'#!/bin/sh\ncase "$*" in *plan.o*-shared*) echo >> {log};; esac\nexec cc "$@" -O0\n'
    )
    compiler.chmod(0o755)
    environment = os.environ | {"UNITHRUST_CACHE": str(tmp_path), "CC": str(compiler)}
    script = "import codegen, flight.kernel as k; codegen.kernel_for(k.Shape(6, 5))"
    builders = [subprocess.Popen([sys.executable, "-c", script], env=environment) for _ in range(2)]
    assert [builder.wait() for builder in builders] == [0, 0]
    assert log.read_text() == "\n"
    assert len(list(tmp_path.glob("*/*.so"))) == 1


def test_a_shipped_shape_needs_no_compiler_and_another_says_so(tmp_path):
    environment = os.environ | {"UNITHRUST_CACHE": str(tmp_path), "CC": "no-such-compiler"}
    cli("plan", "fly-by", env=environment)
    done = cli("plan", "rendezvous", "--set", "guidance.n_dir=9", env=environment, status=2)
    assert "no-such-compiler is needed" in done.stderr


def test_kernels_of_another_architecture_are_not_taken_for_this_ones():
    script = "import platform; platform.machine = lambda: 'riscv128'\n"
    script += "import codegen, flight.kernel as k; codegen.kernel_for(k.Shape.fitting(1))"
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert "for another kind of computer" in done.stderr


def test_a_library_that_is_not_elf_can_be_deployed(monkeypatch):
    shape, mach_o = Shape.fitting(1), b"\xcf\xfa\xed\xfe" + bytes(60)
    library = {f"flight/kernel/lib/{shape.library_name}": mach_o}
    monkeypatch.setattr("codegen.wheel._libraries", lambda *_: library)
    assert flight_wheel(shape, None, {}).manifest["compiler"] == "unknown"


def test_verification_catches_a_wrong_kernel():
    twelve_sides = kernel_for(Shape(8))
    with pytest.raises(BuildError, match="failed verification"):
        verify(Kernel(twelve_sides.path, Shape(8, n_dir=4)))


@pytest.mark.parametrize("n_dir", samples([3], [3, 4, 5, 8, 13, 64]))
@pytest.mark.slow
def test_other_shapes_build_without_warnings_and_agree_with_cvxpy(tmp_path, n_dir):
    for capacity in samples([16], [1, 2, 7, 16, 100]):
        shape, path = (
            Shape(capacity, n_dir, keep_out=True, min_thrust=True),
            tmp_path / f"{capacity}.so",
        )
        compile_library(shape, path, host_compiler("-O1", "-Werror"))
        assert len(verify(Kernel(path, shape))) >= 6
