"""CCSDS space packets that end in a CRC-16/CCITT-FALSE, each in a SLIP frame (RFC 1055)."""

import struct
from binascii import crc_hqx
from typing import NamedTuple

END, ESCAPE, ESCAPED_END, ESCAPED_ESCAPE = b"\xc0", b"\xdb", b"\xdb\xdc", b"\xdb\xdd"
SEQUENCES = 1 << 14
_HEADER, _CRC = 6, 2
_TELECOMMAND, _APID, _UNSEGMENTED = 0x1000, 0x7FF, 0xC000  # the other bits of a header are zero
_SECONDARY_HEADER = 0x0800
_OUR_APIDS = range(0x100, 0x122)
_LONGEST = _HEADER + 65536


class Packet(NamedTuple):
    apid: int
    to_target: bool
    sequence: int
    data: bytes


def crc16(data: bytes) -> int:
    return crc_hqx(data, 0xFFFF)


def _header(packet: Packet) -> bytes:
    identity, length = _TELECOMMAND * packet.to_target | packet.apid, len(packet.data) + _CRC - 1
    return struct.pack(">3H", identity, _UNSEGMENTED | packet.sequence, length)


def frame(packet: Packet) -> bytes:
    """The leading END closes whatever noise came before."""
    body = _header(packet) + packet.data
    body += crc16(body).to_bytes(_CRC, "big")
    return END + body.replace(ESCAPE, ESCAPED_ESCAPE).replace(END, ESCAPED_END) + END


class Deframer:
    def __init__(self) -> None:
        self._open = b""

    def feed(self, data: bytes) -> list[Packet | None]:
        """The packets that the data completes, with None for each damaged one. Foreign telemetry
        is left out."""
        *frames, rest = (self._open + data).split(END)
        self._open = rest[: 2 * _LONGEST]
        bodies = (f.replace(ESCAPED_END, END).replace(ESCAPED_ESCAPE, ESCAPE) for f in frames if f)
        return [packet for body in bodies if (packet := _packet(body)) or not _is_foreign(body)]

    @property
    def within_a_frame(self) -> bool:
        return bool(self._open)


def _is_foreign(body: bytes) -> bool:
    """Whether it is whole telemetry that no end of our links sends. It need not have a CRC."""
    if len(body) <= _HEADER:
        return False
    identity, count, length = struct.unpack_from(">3H", body)
    is_telemetry = identity & ~(_APID | _SECONDARY_HEADER) == 0
    like_ours = identity in _OUR_APIDS and count & _UNSEGMENTED == _UNSEGMENTED
    return is_telemetry and length + 1 == len(body) - _HEADER and not like_ours


def _packet(body: bytes) -> Packet | None:
    if not _HEADER + _CRC <= len(body) <= _LONGEST or crc16(body) != 0:
        return None
    identity, count = struct.unpack_from(">2H", body)
    to_target = bool(identity & _TELECOMMAND)
    packet = Packet(identity & _APID, to_target, count % SEQUENCES, body[_HEADER:-_CRC])
    return packet if _header(packet) == body[:_HEADER] else None
