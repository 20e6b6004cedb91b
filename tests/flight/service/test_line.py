"""`python -m flight serve` as a process: its line, its port and its checkpoint."""

import os
import select
import signal
import struct
import subprocess
import sys
import termios
from contextlib import contextmanager
from pathlib import Path

import pytest

from flight.link.app_messages import IDENTIFY, IDENTITY, READY
from flight.link.packets import END, Deframer, Packet, crc16, frame
from ground_sim.simulation.deployment import configuration_of

QUESTION = frame(Packet(IDENTIFY.apid, True, 1, b"tokn"))


@pytest.fixture
def serve(nominal, tmp_path):
    (tmp_path / "c").write_bytes(configuration_of(nominal.mission))

    @contextmanager
    def started(*words, **streams):
        command = [sys.executable, "-m", "flight", "serve", "--config", "c", *words]
        pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE) | streams
        with subprocess.Popen(command, cwd=tmp_path, **pipes) as app:
            try:
                yield app
            finally:
                app.kill()

    return started


def next_apid(descriptor):
    deframer, packets = Deframer(), []
    while not packets:
        assert select.select([descriptor], [], [], 60)[0]
        packets = deframer.feed(os.read(descriptor, 1))
    return packets[0].apid


def ending(app):
    return app.wait(60), app.stderr.read().decode()


def test_a_serial_line_that_hangs_up_fails_it(serve):
    host, port = os.openpty()
    with serve("--serial", os.ttyname(port)) as app:
        assert next_apid(host) == READY.apid
        os.close(host), os.close(port)
        status, said = ending(app)
    assert status == 1
    assert said.startswith("error: lost the line on /dev/")


@pytest.mark.parametrize(("sent", "status"), [(QUESTION, 0), (QUESTION[:-3], 1)])
def test_a_pipe_may_close_only_between_packets(serve, sent, status):
    with serve() as app:
        said = app.communicate(sent)[1].decode()
    assert app.returncode == status
    assert ("closed within a packet" if status else "The host closed the line") in said


def test_a_host_that_no_longer_listens_fails_it(serve):
    with serve() as app:
        assert next_apid(app.stdout.fileno()) == READY.apid
        app.stdout.close()
        os.write(app.stdin.fileno(), QUESTION)
        status, said = ending(app)
    assert status == 1
    assert "Broken pipe" in said


@pytest.mark.parametrize(
    ("number", "status", "words"),
    [
        (signal.SIGHUP, 1, "its terminal hung up"),
        (signal.SIGTERM, -signal.SIGTERM, "Stopped by SIGTERM"),
        (signal.SIGINT, 130, "Stopped by SIGINT"),
    ],
)
def test_it_says_which_signal_ended_it(serve, number, status, words):
    with serve(preexec_fn=lambda: signal.signal(number, signal.SIG_DFL)) as app:
        assert next_apid(app.stdout.fileno()) == READY.apid
        app.send_signal(number)
        found, said = ending(app)
    assert found == status
    assert words in said


def test_a_terminal_that_edits_lines_is_named(serve):
    host, port = os.openpty()
    with serve(stdin=port) as app:
        assert b"this terminal alters packets" in app.stderr.readline()
    os.close(host), os.close(port)


@pytest.mark.parametrize(("target", "cause"), [("gone/state", "gone/state: No"), ("link", "links")])
def test_a_link_that_leads_nowhere_is_refused_and_kept(serve, tmp_path, target, cause):
    (tmp_path / "link").symlink_to(target)
    with serve("--checkpoint", "link") as app:
        status, said = ending(app)
    assert (status, cause in said, (tmp_path / "link").is_symlink()) == (2, True, True)


def test_a_full_standard_output_is_an_error(serve, tmp_path):
    command = [sys.executable, "-m", "flight", "begin", "--config", "c"]
    with Path("/dev/full").open("w") as full:
        done = subprocess.run(command, cwd=tmp_path, stdout=full, stderr=subprocess.PIPE, text=True)
    assert done.returncode == 2
    assert done.stderr == "error: cannot write the output: No space left on device\n"


def test_it_waits_on_an_input_that_does_not_block(serve):
    reader, writer = os.pipe()
    os.set_blocking(reader, False)
    with serve(stdin=reader) as app:
        assert next_apid(app.stdout.fileno()) == READY.apid
        for _ in range(20):
            os.write(writer, QUESTION)
            assert next_apid(app.stdout.fileno()) == IDENTITY.apid
    os.close(reader), os.close(writer)


@pytest.mark.parametrize("checkpoint", ["first", "second"])
def test_a_port_has_one_owner_and_keeps_its_baud_rate(serve, tmp_path, checkpoint):
    host, port = os.openpty()
    with serve("--serial", f"{os.ttyname(port)}@57600", "--checkpoint", "first"):
        assert next_apid(host) == READY.apid
        with serve("--serial", f"{os.ttyname(port)}@9600", "--checkpoint", checkpoint) as second:
            status, said = ending(second)
        assert termios.tcgetattr(port)[4] == termios.B57600
    os.close(host), os.close(port)
    assert status == 2
    assert "is using it" in said
    assert not (tmp_path / "second").exists()


def test_a_checkpoint_stays_behind_its_link_and_shares_its_lock(serve, tmp_path):
    (tmp_path / "flash").mkdir()
    (tmp_path / "link").symlink_to("flash/state")
    with serve("--checkpoint", "link") as app:
        assert next_apid(app.stdout.fileno()) == READY.apid
        with serve("--checkpoint", "flash/state") as second:
            assert "another app is using it" in ending(second)[1]
    assert (tmp_path / "link").is_symlink()
    assert (tmp_path / "flash/state").read_bytes().startswith(b"unithrust")


@pytest.mark.parametrize(
    ("identity", "flags", "with_crc"),
    [
        (0x0842, 0xC000, True),
        (0x0913, 0xC000, True),
        (0x0042, 0x4000, True),
        (0x842, 0xC000, False),
    ],
)
def test_foreign_telemetry_gets_no_answer(serve, identity, flags, with_crc):
    body = struct.pack(">3H", identity, flags | 5, 9) + b"telemetr"
    body += crc16(body).to_bytes(2, "big") if with_crc else b"y."
    escaped = body.replace(b"\xdb", b"\xdb\xdd").replace(END, b"\xdb\xdc")
    with serve() as app:
        answers = Deframer().feed(app.communicate(END + escaped + END + QUESTION)[0])
    assert [packet.apid for packet in answers] == [READY.apid, IDENTITY.apid]
