"""What `unithrust deploy` puts beside the code: the configuration, a self-test and a manifest."""

import hashlib
import json
from collections.abc import Iterable
from dataclasses import astuple
from pathlib import Path
from typing import Any, NamedTuple

from flight.app import FlightApp
from flight.checkpoint import checksum, seal, unseal
from flight.config import Config
from flight.errors import InputError
from flight.kernel import Kernel, Shape, load_kernel
from flight.kernel.libraries import SHIPPED_DIR
from flight.messages import Command, Measurement
from flight.service import files

SITE = Path(__file__).parents[2]  # the folder that holds the package
CONFIGURATION = "flight/deployed/configuration.utc"
SELF_TEST = "flight/deployed/self-test.utr"
MANIFEST = "flight/deployed/manifest.json"


class Deployment(NamedTuple):
    config: Config
    kernel: Kernel
    checksum: str


def sealed_configuration(config: Config, shape: Shape) -> bytes:
    return seal(("configuration", config, astuple(shape)))


def sealed_self_test(cycles: Iterable[tuple[Measurement, Command]]) -> bytes:
    return seal(("self-test", list(cycles)))


def is_deployed() -> bool:
    return (SITE / MANIFEST).parent.is_dir()


def load(path: Path | None) -> Deployment:
    """By default the wheel's own configuration."""
    if path is None and not is_deployed():
        raise InputError(
            f"{SITE / 'flight'} is not a deployed app: install the wheel that unithrust deploy "
            "writes, or serve with --config"
        )
    with files.naming(path := path or SITE / CONFIGURATION):
        content: Any = unseal(sealed := files.read(path))
        match content:
            case ("configuration", Config() as config, tuple() as shape):
                kernel = _kernel(shape)
                FlightApp(config, kernel)  # refuses a kernel that cannot fly it
                return Deployment(config, kernel, checksum(sealed))
        raise InputError("it is not a configuration from unithrust deploy")


def check_files() -> int:
    """Holds each of the wheel's files to its manifest, and returns their number."""
    with files.naming(SITE / MANIFEST):
        try:
            listed = dict(json.loads(files.read(SITE / MANIFEST))["files"])
        except (ValueError, KeyError, TypeError) as error:
            raise InputError("it is damaged; install the wheel again") from error
    for name, digest in listed.items():
        with files.naming(SITE / name):
            if hashlib.sha256(files.read(SITE / name)).hexdigest() != digest:
                raise InputError("it differs from what was deployed; install the wheel again")
    return len(listed)


def self_test(deployment: Deployment) -> tuple[int, int | None]:
    """Flies the first cycles of the mission, each from the checkpoint of the one before.
    Returns their number, and the first whose command is not the ground's, bit for bit."""
    with files.naming(SITE / SELF_TEST):
        content: Any = unseal(files.read(SITE / SELF_TEST))
    app, cycles = FlightApp(deployment.config, deployment.kernel), content[1]
    for number, (measurement, command) in enumerate(cycles):
        if seal(app.step(measurement)) != seal(command):
            return len(cycles), number
        app = FlightApp.restore(app.checkpoint(), deployment.kernel)
    return len(cycles), None


def _kernel(fields: Any) -> Kernel:
    try:
        shape = Shape(*fields)
        path = SHIPPED_DIR / shape.library_name
    except TypeError as error:
        raise InputError("it names no kernel that this release knows") from error
    if not path.exists():
        raise InputError(f"it needs the kernel {shape.name}; install the wheel that came with it")
    try:
        return load_kernel(shape)
    except OSError as error:
        raise InputError(
            f"its kernel does not load on this computer; deploy with the right --target ({error})"
        ) from error
