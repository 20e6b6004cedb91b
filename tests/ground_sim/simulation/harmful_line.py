"""Stands between the host and a command: `harmful_line.py HARM BYTES COMMAND...`.

Once the command has written so many bytes, the line does that harm to the rest.
"""

import os
import subprocess
import sys
from dataclasses import replace

harm, after, *command = sys.argv[1:]
app = subprocess.Popen(command, stdout=subprocess.PIPE)
if harm == "alter":
    from flight.link import app_protocol
    from flight.link.packets import Deframer, frame

    deframer = Deframer()


def altered(packet):
    """By one bit of a time, under a good CRC."""
    if packet.apid == app_protocol.COMMAND.apid and packet.sequence > 5:
        outcome, health = app_protocol.unpack_command(packet.data)
        command = replace(outcome.command, next_cycle_s=outcome.command.next_cycle_s * (1 + 2e-16))
        data = app_protocol.pack_command(outcome._replace(command=command), health)
        packet = packet._replace(data=packet.data[:4] + data)
    return frame(packet)


sent = 0
while data := os.read(app.stdout.fileno(), 65536):
    sent += len(data)
    if harm == "alter":
        data = b"".join(map(altered, deframer.feed(data)))
    elif sent > int(after):
        if harm in ("drop", "drop and forget"):
            app.kill()
            app.wait()
            if harm == "drop and forget":
                os.unlink(command[-1])  # noqa: PTH108
            sys.exit("the cable fell out")
        if harm == "garble once":
            after = 10**9
        data = b"" if harm == "stall" else data[:9] + b"?!" + data[9:]
    os.write(1, data)
