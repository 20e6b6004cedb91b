"""`python -m flight`: the app on the flight computer."""

import argparse
import os
import signal
import sys
import sysconfig
from contextlib import suppress
from pathlib import Path
from types import FrameType

from flight.errors import InputError, cause_of
from flight.service import deployment, files
from flight.service.line import LineLostError, serial_line, standard_line
from flight.service.served_app import ServedApp

FAILED, BAD_INPUT, INTERRUPTED = 1, 2, 130


def check(config: Path | None) -> int:
    count = deployment.check_files() if deployment.is_deployed() else 0
    own = deployment.load(None)
    print(f"{count} files are as they were deployed, with the kernel {own.kernel.shape.name}.")
    if config and (other := deployment.load(config).checksum) != own.checksum:
        print(f"The configuration {other[:8]} is whole and fits that kernel. It is not flown here.")
    cycles, wrong = deployment.self_test(own)
    if wrong is not None:
        print(f"FAILED  Cycle {wrong} of the self-test differs from the ground's. Do not fly this.")
        return FAILED
    print(f"OK  {cycles} cycles of {own.checksum[:8]} give the ground's commands, bit for bit.")
    return 0


def begin(config: Path | None, checkpoint: Path | None) -> int:
    deployed, checkpoint = _loaded(config, checkpoint)
    if os.path.exists(checkpoint):
        raise InputError(f"{checkpoint} holds a mission already; move it away to begin another")
    with files.exclusively(checkpoint):
        ServedApp(deployed, checkpoint)
    print(f"Wrote {checkpoint}, at cycle 0 of the configuration {deployed.checksum[:8]}.")
    return 0


def _loaded(config: Path | None, checkpoint: Path | None) -> tuple[deployment.Deployment, Path]:
    if deployment.is_deployed():
        deployment.check_files()
    deployed = deployment.load(config)
    return deployed, checkpoint or Path(f"flight-{deployed.checksum[:8]}.checkpoint")


def serve(config: Path | None, checkpoint: Path | None, serial: str | None, locked: bool) -> int:
    deployed, checkpoint = _loaded(config, checkpoint)
    if locked and not os.path.exists(checkpoint):
        raise InputError(
            f"{checkpoint} is missing, and --locked never begins anew; for a new mission, run "
            "python -m flight begin first"
        )
    # A closed standard stream must be found before the lock's file takes its number. A port must
    # not be touched until that lock is held.
    line = standard_line() if serial is None else None
    with files.exclusively(checkpoint):
        line = line or serial_line(serial or "")
        app = ServedApp(deployed, checkpoint, locked=locked)
        if sys.stderr.isatty():
            _say(f"Serving on {line.name}, at cycle {app.next_cycle} of {checkpoint}.")
        if line.is_cooked:
            _say(
                "warning: this terminal alters packets; give --serial, or run stty raw -echo first"
            )
        try:
            if signal.getsignal(signal.SIGHUP) == signal.SIG_DFL:  # nohup has it ignored
                signal.signal(signal.SIGHUP, _hang_up)
            line.serve(app.answer)
        except LineLostError as error:
            _say(
                f"error: lost the line on {line.name}: {error}; serve again to go on from cycle "
                f"{app.next_cycle} of {checkpoint}"
            )
            return FAILED
    _say(f"The host closed the line before cycle {app.next_cycle} of {checkpoint}.")
    return 0


def _hang_up(*_: object) -> None:
    raise LineLostError("its terminal hung up")


def _terminate(number: int, _: FrameType | None) -> None:
    """It then dies of the signal, which is how a supervisor knows that it obeyed."""
    with suppress(OSError):
        os.write(2, f"Stopped by {signal.Signals(number).name}.\n".encode())
    signal.signal(number, signal.SIG_DFL)
    signal.raise_signal(number)


def _say(text: str) -> None:
    with suppress(OSError):  # the standard error may have gone with the line
        print(text, file=sys.stderr, flush=True)


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser("python -m flight", description="The deployed flight app.")
    commands = parser.add_subparsers(required=True)
    checking = commands.add_parser("check", help="run the wheel's self-test")
    serving = commands.add_parser("serve", help="run the app behind the link")
    beginning = commands.add_parser("begin", help="write the first checkpoint, for serve --locked")
    for command, function in (checking, check), (serving, serve), (beginning, begin):
        command.set_defaults(function=function)
        command.add_argument("--config", type=Path, metavar="FILE", help="default: the wheel's own")
    for command in serving, beginning:
        default = "default: flight-CHECKSUM.checkpoint, here"
        command.add_argument("--checkpoint", type=Path, metavar="FILE", help=default)
    serving.add_argument(
        "--serial", metavar="PORT[@BAUD]", help="default: the standard input and output"
    )
    serving.add_argument(
        "--locked", action="store_true", help="for flight: never begin anew, and inject no fault"
    )
    return parser


def _prefer_the_wheel() -> None:
    """In a clone, Python finds the source before the wheel that is installed."""
    installed = Path(sysconfig.get_path("platlib"), deployment.MANIFEST)
    if installed.exists() and not deployment.is_deployed() and not sys.flags.isolated:
        os.execv(sys.executable, [sys.executable, "-I", "-m", "flight", *sys.argv[1:]])


def main() -> int:
    _prefer_the_wheel()
    arguments = vars(_parser().parse_args())
    signal.signal(signal.SIGTERM, _terminate)
    try:
        status = int(arguments.pop("function")(**arguments))
        print(end="", flush=True)  # a full disk shows only here
        return status
    except InputError as error:
        _say(f"error: {error}")
        return BAD_INPUT
    except OSError as error:
        _say(f"error: {cause_of(error)}")
        os.dup2(os.open(os.devnull, os.O_WRONLY), 1)  # or Python tries it again as it exits
        return BAD_INPUT
    except KeyboardInterrupt:
        _say("Stopped by SIGINT.")
        return INTERRUPTED


if __name__ == "__main__":
    sys.exit(main())
