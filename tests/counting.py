"""Counts the instructions of many calls of `ut_guide` on the Cortex-M7. The emulated serial line is
slow, so this board reads its packets from memory."""

import shutil
import subprocess
import tempfile
from functools import cache
from pathlib import Path

from codegen.boards import load_board
from codegen.firmware import firmware_for
from flight.kernel.guidance import Guide, SilentPlanner
from flight.link import protocol
from flight.link.guide_packets import pack_call, unpack_answer
from flight.link.packets import Deframer, Packet, frame

_ADDRESS, _MOST_BYTES = 0x60000000, 15_000_000
_READ = f"""
int board_read(void)
{{
    static uint32_t next;
    if (next == REGISTER({_ADDRESS}u)) {{
        RESET_CONTROL = 0x05FA0004u;
        for (;;) {{
        }}
    }}
    return ((const uint8_t *){_ADDRESS + 4}u)[next++];
}}
#define board_read unused_read
int board_read(void)
"""


class Recorder(Guide, SilentPlanner):
    """A planner that keeps each call, with the kernel's answer."""

    def __init__(self, kernel):
        self.kernel, self.calls, self.answers = kernel, [], []

    def guide(self, call):
        self.calls.append(
            call._replace(memory=call.memory._replace(burns=call.memory.burns.copy()))
        )
        self.answers.append(self.kernel.guide(call))
        return self.answers[-1]


@cache
def image_of(shape):
    with tempfile.TemporaryDirectory() as name:
        folder = shutil.copytree(load_board("cortex-m7").folder, Path(name, "board"))
        code = folder / "board.c"
        code.write_text(code.read_text().replace("\nint board_read(void)\n", _READ))
        return firmware_for(load_board(str(folder)), shape)


def counted(shape, calls, options=()):
    """For each call, the board's answer and its instructions."""
    packets = (
        Packet(protocol.GUIDE.apid, True, 0, bytes(4) + pack_call(c, shape.capacity)) for c in calls
    )
    batches, replies = [b""], []
    for framed in map(frame, packets):
        batches += [b""] * (len(batches[-1]) + len(framed) > _MOST_BYTES)
        batches[-1] += framed
    for batch in batches:
        with tempfile.NamedTemporaryFile() as file:
            file.write(len(batch).to_bytes(4, "little") + batch)
            file.flush()
            words = [
                word.replace("{image}", str(image_of(shape)))
                for word in load_board("cortex-m7").run
            ]
            words += [
                "-no-reboot",
                "-device",
                f"loader,file={file.name},addr={_ADDRESS},force-raw=on",
            ]
            said = subprocess.check_output(
                [*words, *options], stdin=subprocess.DEVNULL, stderr=subprocess.DEVNULL
            )
        replies += [packet.data for packet in Deframer().feed(said)]
    return [
        (unpack_answer(data, call), 40 * int.from_bytes(data[4:8], "big"))  # 40 in each tick
        for data, call in zip(replies, calls, strict=True)
    ]
