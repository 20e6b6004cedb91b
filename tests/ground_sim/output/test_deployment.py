"""The flight wheel, in an environment that has only numpy and cffi."""

import hashlib
import subprocess
import sys
import sysconfig
import venv
import zipfile
from pathlib import Path

import pytest

from codegen.wheel import flight_wheel
from flight import InputError
from flight.kernel.shape import SHIPPED
from ground_sim.mission.mission import load_mission
from ground_sim.output.deployment import write_deployment
from tests.helpers import ROOT, cli_json


@pytest.fixture(scope="module")
def deployed(tmp_path_factory):
    folder = tmp_path_factory.mktemp("deployment")
    return folder, cli_json("deploy", "out-of-plane-chosen", "--out", folder)


def installed(wheel, folder):
    """The Python of a new environment, and its folder of packages."""
    venv.create(folder, symlinks=True)
    python, (site,) = folder / "bin" / "python", folder.glob("lib/*/site-packages")
    for pattern in "numpy", "numpy.libs", "cffi", "_cffi_backend*", "pycparser":
        for path in Path(sysconfig.get_path("platlib")).glob(pattern):
            (site / path.name).symlink_to(path)
    pip = sys.executable, "-m", "pip", "--python", python, "install", "--no-index", "--no-deps"
    subprocess.run([*pip, "--quiet", wheel], check=True)
    return python, site


def check(python, cwd):
    done = subprocess.run(
        [python, "-m", "flight", "check"], capture_output=True, text=True, cwd=cwd
    )
    return done.returncode, done.stdout + done.stderr


@pytest.mark.slow
def test_it_checks_itself_and_flies_the_same_burns(deployed, tmp_path):
    python, site = installed(deployed[0] / deployed[1]["wheel"], tmp_path / "onboard")
    status, said = check(python, ROOT)  # though the source comes first on the path there
    assert (status, said.splitlines()[-1]) == (
        0,
        f"OK  24 cycles of {deployed[1]['configuration'][:8]} give the ground's commands, "
        "bit for bit.",
    )
    where = f"command:{python} -m flight serve"
    there = cli_json("run", "out-of-plane-chosen", "--seed", 5, "--app", where, cwd=tmp_path)
    here = cli_json("run", "out-of-plane-chosen", "--seed", 5)
    assert there | {"app": None} == here

    source = site / "flight" / "vectors.py"
    sound = source.read_bytes()
    source.write_bytes(sound.replace(b"sqrt(square)", b"sqrt(square) * (1 + 3e-16)"))
    status, said = check(python, tmp_path)
    assert status == 2
    assert "vectors.py: it differs from what was deployed" in said

    manifest = site / "flight" / "deployed" / "manifest.json"
    old, new = (hashlib.sha256(text).hexdigest() for text in (sound, source.read_bytes()))
    manifest.write_text(manifest.read_text().replace(old, new))
    status, said = check(python, tmp_path)
    assert status == 1
    assert "differs from the ground's" in said


def test_it_is_the_source_itself_and_has_the_same_bytes_each_time(deployed, tmp_path):
    folder, summary = deployed
    write_deployment(load_mission("out-of-plane-chosen"), "host", tmp_path)
    assert {p.name: p.read_bytes() for p in tmp_path.iterdir()} == {
        p.name: p.read_bytes() for p in folder.iterdir()
    }
    with zipfile.ZipFile(folder / summary["wheel"]) as wheel:
        for name, digest in summary["files_in_wheel"].items():
            assert hashlib.sha256(wheel.read(name)).hexdigest() == digest
            assert not name.endswith(".py") or wheel.read(name) == (ROOT / name).read_bytes()
        (licence,) = (name for name in wheel.namelist() if "/licenses/" in name)
        assert wheel.read(licence) == (ROOT / "LICENSE").read_bytes()


def test_the_largest_kernel_that_ships_makes_a_wheel_of_under_a_megabyte():
    assert len(flight_wheel(max(SHIPPED, key=lambda s: s.capacity), None, {}).content) < 0.9e6


def test_deploying_again_replaces_only_its_own_files(tmp_path):
    write_deployment(load_mission("out-of-plane"), "host", tmp_path)
    summary = write_deployment(load_mission("rendezvous"), "host", tmp_path)
    assert [path.name for path in tmp_path.glob("*.whl")] == [summary["wheel"]]
    (tmp_path / "configuration.utc").write_text("mine")
    with pytest.raises(InputError, match=r"its own configuration\.utc"):
        write_deployment(load_mission("rendezvous"), "host", tmp_path)
    with pytest.raises(InputError, match=r"--target cortex-m7: .*runs no Python"):
        write_deployment(load_mission("rendezvous"), "cortex-m7", tmp_path / "other")
