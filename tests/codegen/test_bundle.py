import re
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest

from codegen.firmware import TARGET_DIR
from codegen.link_layout import c_options
from flight.link.ports import process_port
from tests.helpers import cli, cli_json, need_board, samples, wait_until

BOTH = """
#include "alpha_guidance.h"
#include "beta_guidance.h"
#define REQUEST {.slot_count = 1, .chief = {0, 7e6}, .end_s = 9, .max_thrust_n = 1, .mass_kg = 9}
int main(void) {
    static alpha_burn a[1]; static beta_burn b[1];
    static double first[ALPHA_WORKSPACE_DOUBLES], second[BETA_WORKSPACE_DOUBLES];
    alpha_request p = REQUEST; beta_request q = REQUEST;
    alpha_slot s = {0, 5, 1}; beta_slot t = {0, 5, 1}; alpha_result r; beta_result u;
    return alpha_plan(&p, &s, &r, a, first) || beta_plan(&q, &t, &u, b, second) ||
           u.iterations != 1;
}
"""


def shell(command, folder):
    done = subprocess.run(command, shell=True, cwd=folder, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout[-2000:] + done.stderr[-2000:]
    return done.stdout


@pytest.mark.slow
def test_two_bundles_pass_their_self_tests_and_link_into_one_program(tmp_path):
    cli(
        "codegen",
        "--capacity",
        16,
        "--prefix",
        "alpha",
        "--passive-safety",
        "--min-thrust",
        "--chosen-times",
        "--out",
        tmp_path / "made",
    )
    cli(
        "codegen",
        "--capacity",
        3,
        "--prefix",
        "beta_",
        "--n-dir",
        7,
        "--planners",
        "qp",
        "--out",
        tmp_path / "beta",
    )
    alpha = shutil.move(tmp_path / "made", tmp_path / "alpha")
    printed = shell("make -j2 all test CFLAGS=-O0 && ./example", alpha)
    assert "11 of 11 passed; 11 have" in printed and "pass: chosen times" in printed
    assert "Apache License" in (alpha / "osqp" / "LICENSE").read_text()
    plain = re.search(r"^cc .*", (tmp_path / "beta" / "README.md").read_text(), re.M)[0]
    assert "3 of 3 passed" in shell(plain.replace("-O2", "-O0"), tmp_path / "beta")

    shell("make -j2 CFLAGS=-O0", tmp_path / "beta")
    (tmp_path / "both.c").write_text(BOTH)
    whole = "-Wl,--whole-archive alpha/*.a beta/*.a -Wl,--no-whole-archive"
    shell(f"cc -Ialpha/include -Ibeta/include both.c {whole} -lm && ./a.out", tmp_path)


@pytest.mark.slow
def test_cmake_builds_a_fuel_bundle_and_a_rerun_loses_no_edit(tmp_path):
    if not shutil.which("cmake"):
        pytest.skip("install cmake")
    words = "codegen", "--capacity", 8, "--planners", "fuel"
    manifest = cli_json(*words, cwd=tmp_path)  # into the default folder, a relative one
    (tmp_path,) = (tmp_path / "results").iterdir()
    words += "--out", tmp_path
    assert manifest["shape"]["planners"] == ["fuel"]
    assert not [name for name in manifest["files"] if "osqp" in name]
    shell("cmake -B build && cmake --build build && cd build && ctest --no-tests=error", tmp_path)

    assert cli_json(*words)["files"] == manifest["files"]
    (tmp_path / "example.c").write_text("mine")
    assert "example.c" in cli(*words, status=2).stderr
    assert (tmp_path / "example.c").read_text() == "mine"


@pytest.mark.slow
def test_a_bundle_for_a_board_can_build_its_firmware_again(tmp_path):
    need_board("cortex-m7")
    cli(
        "codegen",
        "--capacity",
        32,
        "--planners",
        "fuel",
        "--prefix",
        "nav",
        "--target",
        "cortex-m7",
        "--out",
        tmp_path,
    )
    shell("rm firmware.elf && make firmware.elf", tmp_path)
    boot = " ".join(need_board("cortex-m7").run).replace("{image}", str(tmp_path / "firmware.elf"))
    words = "run", "rendezvous", "--set", "guidance.planner=fuel"
    assert cli_json(*words, "--target", f"command:{boot}")["burns"] == cli_json(*words)["burns"]
    assert (
        "lacks the qp planner"
        in cli("run", "rendezvous", "--target", f"command:{boot}", status=2).stderr
    )


@pytest.mark.parametrize(
    "words",
    [
        ("--capacity", 0),
        ("--capacity", 99999),
        ("--capacity", 4, "--n-dir", 2),
        ("--capacity", 4, "--planners", "mpc"),
        ("--capacity", 4, "--prefix", "a;b"),
        ("--capacity", 4, "--target", "z80"),
    ],
)
def test_bad_options_are_refused(tmp_path, words):
    assert str(words[-1]) in cli("codegen", *words, "--out", tmp_path / "b", status=2).stderr
    assert not list(tmp_path.iterdir())


def example_bits(bundle, name, folder):
    board = need_board(name)
    for part in "include", "src":
        shutil.copytree(bundle / part, folder / part)
    for path in *board.paths, TARGET_DIR / "board.h", Path(__file__).with_name("printing_board.c"):
        shutil.copy(path, folder)
    (folder / "link_options.h").write_text(c_options(guides=False))
    renamed = "#include <stdio.h>\nint example_printf(const char *, ...);\n"
    renamed += "#define printf example_printf\n#define main example_main\n"
    (folder / "example.c").write_text(renamed + (bundle / "example.c").read_text())
    roomy = board.model_copy(update={"flags": (*board.flags, "-DBOARD_STACK_BYTES=8192")})
    roomy.toolchain.build(folder, folder / "image")
    printed = bytearray()
    with process_port([word.format(image=folder / "image") for word in board.run]) as port:
        wait_until(lambda: printed.extend(port.exchange(b"", 0)[1]) or b"\n" in printed, name)
    return printed.decode().split()


@pytest.mark.slow
def test_the_example_goes_from_states_to_a_plan_with_the_hosts_bits(tmp_path):
    cli("codegen", "--capacity", 16, "--planners", "fuel", "--out", tmp_path / "bundle")
    assert "pass: navigation, with the" in shell("make -j2 test", tmp_path / "bundle")
    host = example_bits(tmp_path / "bundle", "host", tmp_path / "host")
    numbers = np.frombuffer(bytes.fromhex("".join(host)), ">f8")
    assert numbers[:6] == pytest.approx([0, 500, 0, 0, 0, 0], abs=1)  # the synthetic truth
    assert numbers[6] == numbers[-1] == 0  # the plan's status, and the program's
    assert numbers[7] == pytest.approx(64 * 1.119e-3, rel=0.3)  # n δix, by ideal impulses
    for name in "cortex-m7", "cortex-m4", "leon3", "riscv64", "arm-linux":
        assert example_bits(tmp_path / "bundle", name, tmp_path / name) == host


@pytest.mark.slow
@pytest.mark.parametrize(
    ("planners", "flash_bytes", "ram_bytes"),
    [("fuel", 12_576, 10_456), ("qp", 115_536, 122_648), ("qp,fuel", 117_848, 122_648)],
)
def test_guidance_alone_is_no_larger_than_it_was_released(
    tmp_path, planners, flash_bytes, ram_bytes
):
    """But for 80 bytes of `fuel`, which pass the budget of work along."""
    need_board("cortex-m7")
    options = "--planners", planners, "--guidance-only", "--target", "cortex-m7"
    manifest = cli_json("codegen", "--capacity", 32, *options, "--out", tmp_path)
    assert not [name for name in manifest["files"] if "navigation" in name or "filter" in name]
    assert manifest["sizes"]["flash_bytes"] <= flash_bytes
    assert manifest["sizes"]["static_ram_bytes"] <= ram_bytes
    assert "status 0" in shell("make -j2 all test CFLAGS=-O0 && ./example", tmp_path)


@pytest.mark.slow
def test_the_closed_loop_example_flies_without_python(tmp_path):
    options = "--capacity 128 --planners fuel --passive-safety --min-thrust --chosen-times"
    cli("codegen", *options.split(), "--out", tmp_path)
    assert len((tmp_path / "closed_loop.c").read_text().splitlines()) <= 200
    subprocess.run(["make", "-j2", "closed_loop"], cwd=tmp_path, check=True, capture_output=True)
    printed = [
        subprocess.check_output([tmp_path / "closed_loop", str(seed)], text=True)
        for seed in range(1, 1 + samples(5, 100))
    ]
    misses_m = np.array([re.findall(r"ended (\S+) m off", text) for text in printed], float)
    print("benchmark, missed burn, approach:", np.percentile(misses_m, [50, 95, 100], axis=0))
    assert misses_m.shape[1] == 3 and (misses_m[0, :2] < 1).all()
    assert (np.percentile(misses_m[:, :2], 75, axis=0) < 1).all()


@pytest.mark.slow
def test_a_bundle_for_any_orbit_passes_its_test_and_flies_an_eccentric_chief(tmp_path):
    options = "--capacity 64 --planners fuel --min-thrust --chosen-times --any-orbit --prefix gnc"
    cli("codegen", *options.split(), "--out", tmp_path)
    printed = shell("make -j2 all test closed_loop && ./example && ./closed_loop", tmp_path)
    assert "navigation, with the generator's very bits" in printed
    assert float(re.search(r"eccentric: ended (\S+) m off", printed)[1]) < 3
