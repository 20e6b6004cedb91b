"""`link.xtce`: the app's link for a ground system, in XTCE 1.2 (CCSDS 660.0-B-2).

Every packet is a container under `CCSDSPacket`, the host's too, so that a recording of the whole
line can be decoded. Each of the host's is also a command. Not every parser has arrays, so an array
is one parameter for each element, and repeated records are a chain of containers that the packet's
length chooses among.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from flight.config.parameters import TUNABLE
from flight.config.settings import range_of
from flight.link.app_messages import MESSAGES, Message
from flight.link.app_protocol import LATEST_VERSION
from flight.link.app_records import FIELDS, RECORDS, Field

FILE_NAME = "link.xtce"
_NAMESPACE = "http://www.omg.org/spec/XTCE/20180204"
_SCHEMA = "https://www.omg.org/spec/XTCE/20180204/SpaceSystem.xsd"
_ROOT = "CCSDSPacket"
_CRC_BYTES = 2
_UNITS = {"_m_s2": "m/s^2", "_m_s": "m/s", "_m": "m", "_s": "s", "_rad": "rad"}


class Item(NamedTuple):
    """One number or text of a packet."""

    name: str
    type_name: str
    field: Field
    bits: int


def _plain(name: str, bits: int, meaning: str) -> Item:
    return Item(name, f"{name}_type", Field(name, "u4", meaning), bits)


_HEADER = (
    _plain("VERSION", 3, "Always 0"),
    _plain("TYPE", 1, "1 if the host sends it"),
    _plain("SEC_HDR_FLG", 1, "Always 0"),
    _plain("PKT_APID", 11, "Which packet this is"),
    _plain("SEQ_FLGS", 2, "Always 3"),
    _plain("SRC_SEQ_CTR", 14, "An answer repeats that of its question"),
    _plain("PKT_LEN", 16, "The bytes after the header, less 1"),
)
_CRC = _plain("CRC", 16, "CRC-16/CCITT-FALSE of all the bytes before it")


def link_xtce() -> bytes:
    """The same release gives the same bytes."""
    system = Element("SpaceSystem", name="unithrust", xmlns=_NAMESPACE)
    system.set("xmlns:xsi", "http://www.w3.org/2001/XMLSchema-instance")
    system.set("xsi:schemaLocation", f"{_NAMESPACE} {_SCHEMA}")
    SubElement(system, "LongDescription").text = (
        "The link of the unithrust flight app. On a serial line, each packet is in a SLIP frame. "
        "Times are seconds on the mission's clock."
    )
    SubElement(system, "Header", version=str(LATEST_VERSION), validationStatus="Released")
    _telemetry(SubElement(system, "TelemetryMetaData"))
    _commands(SubElement(system, "CommandMetaData"))
    indent(system, " ")
    return bytes(tostring(system, "UTF-8", xml_declaration=True)) + b"\n"


def items_of(record: str, index: int | None = None) -> Iterator[Item]:
    """`index` is the place of a repeated record in its packet."""
    owner = record if index is None else f"{record}_{index}"
    for field in FIELDS[record]:
        bits = 8 * RECORDS[record][field.name].base.itemsize
        for part, unit in field.parts or (("", field.unit),):
            tail = f"{field.name}_{part}" if part else field.name
            name = tail if record == "token" else f"{owner}_{tail}"
            yield Item(name, f"{record}_{tail}_type", field._replace(unit=unit), bits)


def _fixed(message: Message) -> list[Item]:
    return [item for record in message.records for item in items_of(record)]


def _length(message: Message, repeats: int) -> int:
    records = *message.records, *[message.repeated or ""] * repeats
    return sum(RECORDS[record].itemsize for record in records) + _CRC_BYTES - 1


def _telemetry(section: Element) -> None:
    types, parameters = SubElement(section, "ParameterTypeSet"), SubElement(section, "ParameterSet")
    containers, used = SubElement(section, "ContainerSet"), dict[str, Item]()

    def container(
        name: str, items: list[Item], base: str = "", *tests: tuple[str, str, object]
    ) -> str:
        abstract = str(_CRC not in items).lower()
        node = SubElement(containers, "SequenceContainer", name=name, abstract=abstract)
        entries = SubElement(node, "EntryList")
        for item in items:
            used[item.name] = item
            SubElement(entries, "ParameterRefEntry", parameterRef=item.name)
        if base:
            parent = SubElement(node, "BaseContainer", containerRef=base)
            listed = SubElement(SubElement(parent, "RestrictionCriteria"), "ComparisonList")
            for parameter, operator, value in tests:
                test = {"parameterRef": parameter, "comparisonOperator": operator}
                SubElement(listed, "Comparison", test, value=str(value))
        return name

    container(_ROOT, [*_HEADER])
    shared: set[str] = set()
    for message in MESSAGES:
        items, base = _fixed(message), _ROOT
        tests = [("PKT_APID", "==", message.apid), ("TYPE", "==", int(message.to_target))]
        chosen: list[tuple[str, str, object]] = [*tests]
        if message.code is not None:  # its token and its code come first, and choose the rest
            (token, code, *items), base = items, f"apid_{message.apid:x}"
            if base not in shared:
                shared.add(container(base, [token, code], _ROOT, *tests))
            chosen = [(code.name, "==", (code.field.labels or {})[message.code])]
        if not message.repeated:
            container(message.name, [*items, _CRC], base, *chosen)
            continue
        base = container(message.name, items, base, *chosen)
        for count in range(message.most + 1):
            length = _length(message, count)
            container(f"{message.name}_with_{count}", [_CRC], base, ("PKT_LEN", "==", length))
            if count < message.most:
                more, name = [*items_of(message.repeated, count)], f"{message.name}_past_{count}"
                base = container(name, more, base, ("PKT_LEN", ">", length))
    for item in {item.type_name: item for item in used.values()}.values():
        _type(types, item, "Parameter")
    for item in used.values():
        about = {"parameterTypeRef": item.type_name, "shortDescription": item.field.meaning}
        SubElement(parameters, "Parameter", about, name=item.name)


def _commands(section: Element) -> None:
    types, commands = SubElement(section, "ArgumentTypeSet"), SubElement(section, "MetaCommandSet")
    used: dict[str, Item] = {}
    for message in MESSAGES:
        for name, items, fixed in _variants(message) if message.to_target else ():
            length = sum(item.bits for item in items) // 8 + _CRC_BYTES - 1
            header = {"VERSION": 0, "TYPE": 1, "SEC_HDR_FLG": 0, "SEQ_FLGS": 3}
            fixed = fixed | header | {"PKT_APID": message.apid, "PKT_LEN": length}
            command = SubElement(commands, "MetaCommand", name=name)
            arguments = SubElement(command, "ArgumentList")
            container = SubElement(command, "CommandContainer", name=f"{name}_command")
            entries = SubElement(container, "EntryList")
            for item in *_HEADER, *items, _CRC:
                if item.name in fixed:
                    digits = f"{fixed[item.name]:0{2 * math.ceil(item.bits / 8)}X}"
                    value = {"binaryValue": digits, "sizeInBits": str(item.bits)}
                    SubElement(entries, "FixedValueEntry", value, name=item.name)
                    continue
                used[item.type_name] = item
                about = {"argumentTypeRef": item.type_name, "shortDescription": item.field.meaning}
                SubElement(arguments, "Argument", about, name=item.name)
                SubElement(entries, "ArgumentRefEntry", argumentRef=item.name)
    for item in used.values():
        _type(types, item, "Argument")


def _variants(message: Message) -> Iterator[tuple[str, list[Item], dict[str, int]]]:
    """Each command of a message: its name, its items, and those of them that have a fixed value.
    Each parameter has its own, with its unit and its limits."""
    items = _fixed(message)
    fixed = {} if message.code is None else {items[1].name: message.code}
    if message.name != "set_parameter":
        yield message.name, items, fixed
    for count in range(1, 1 + (message.most if message.code else bool(message.repeated))):
        items = [*items, *items_of(message.repeated or "", count - 1)]
        yield f"{message.name}_with_{count}", items, fixed
    for code, name in enumerate(TUNABLE) if message.name == "set_parameter" else ():
        *head, which, value = items
        unit = next((unit for end, unit in _UNITS.items() if name.endswith(end)), "")
        field = value.field._replace(unit=unit, limits=range_of(name))
        own = value._replace(type_name=f"{name}_type", field=field)
        yield f"set_{name}", [*head, which, own], fixed | {which.name: code}


def _type(types: Element, item: Item, role: str) -> None:
    """`role` is Parameter or Argument."""
    field, bits = item.field, str(item.bits)
    kind = (
        "Enumerated"
        if field.labels
        else {"u": "Integer", "f": "Float", "S": "String"}[field.kind[0]]
    )
    node = SubElement(types, f"{kind}{role}Type", name=item.type_name)
    units = SubElement(node, "UnitSet")
    if field.unit:
        SubElement(units, "Unit").text = field.unit
    if kind == "String":
        size = SubElement(SubElement(node, "StringDataEncoding", encoding="US-ASCII"), "SizeInBits")
        SubElement(SubElement(size, "Fixed"), "FixedValue").text = bits
        if not field.filled:
            SubElement(size, "TerminationChar").text = "00"
    elif kind == "Float":
        node.set("sizeInBits", bits)
        SubElement(node, "FloatDataEncoding", sizeInBits=bits, encoding="IEEE754_1985")
    else:
        SubElement(node, "IntegerDataEncoding", sizeInBits=bits, encoding="unsigned")
    if kind == "Integer":
        node.set("signed", "false")
    if field.labels:
        listed = SubElement(node, "EnumerationList")
        for value, label in field.labels.items():
            SubElement(listed, "Enumeration", value=str(value), label=label)
    if field.limits:
        ends = zip(("minInclusive", "maxInclusive"), field.limits, strict=True)
        owner = SubElement(node, "ValidRangeSet") if role == "Argument" else node
        SubElement(owner, "ValidRange", {end: str(x) for end, x in ends if math.isfinite(x)})
