"""CCSDS space packets that end in a CRC-16/CCITT-FALSE, each in a SLIP frame (RFC 1055)."""

from binascii import crc_hqx
from typing import NamedTuple

from spacepackets.ccsds.spacepacket import PacketType, SequenceFlags, SpacePacketHeader

END, ESCAPE, ESCAPED_END, ESCAPED_ESCAPE = b"\xc0", b"\xdb", b"\xdb\xdc", b"\xdb\xdd"
SEQUENCES = 1 << 14
_HEADER, _CRC = 6, 2
_LONGEST_FRAME = 2 * (_HEADER + 65536)


class Packet(NamedTuple):
    apid: int
    to_target: bool
    sequence: int
    data: bytes


def crc16(data: bytes) -> int:
    return crc_hqx(data, 0xFFFF)


def frame(packet: Packet) -> bytes:
    """The leading END closes whatever noise came before."""
    kind = PacketType.TC if packet.to_target else PacketType.TM
    header = SpacePacketHeader(kind, packet.apid, packet.sequence, len(packet.data) + _CRC - 1)
    body = bytes(header.pack()) + packet.data
    body += crc16(body).to_bytes(_CRC, "big")
    return END + body.replace(ESCAPE, ESCAPED_ESCAPE).replace(END, ESCAPED_END) + END


class Deframer:
    def __init__(self) -> None:
        self._open = b""

    def feed(self, data: bytes) -> list[Packet | None]:
        """The packets that the data completes, with None for each damaged one."""
        *frames, rest = (self._open + data).split(END)
        self._open = rest[:_LONGEST_FRAME]
        return [_packet(content) for content in frames if content]


def _packet(content: bytes) -> Packet | None:
    body = content.replace(ESCAPED_END, END).replace(ESCAPED_ESCAPE, ESCAPE)
    if len(body) < _HEADER + _CRC or crc16(body) != 0:
        return None
    header = SpacePacketHeader.unpack(body)
    plain = header.seq_flags is SequenceFlags.UNSEGMENTED and not header.sec_header_flag
    if header.ccsds_version != 0 or not plain or header.packet_len != len(body):
        return None
    to_target = header.packet_type is PacketType.TC
    return Packet(header.apid, to_target, header.seq_count, body[_HEADER:-_CRC])
