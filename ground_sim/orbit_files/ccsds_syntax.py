"""Splits a CCSDS message, in KVN or XML, into entries that know their lines.

brahe's reader takes metres for kilometres, passes over unknown keywords and names no line.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple
from xml.parsers import expat

from flight.errors import InputError
from ground_sim.astro.times import Epoch, parse_epoch

STATE = "STATE"  # the key of an ephemeris line
SEGMENT = "META_START"
COMMENT = "COMMENT"
ORBIT_MESSAGES = ("OMM", "OPM", "OEM")
CONJUNCTIONS = ("CDM",)
_MESSAGES = (*ORBIT_MESSAGES, *CONJUNCTIONS, "OCM", "APM", "AEM", "ACM", "TDM", "RDM")
# An OEM or OPM has no keyword for a catalogue number, so our exports give it in a comment.
NUMBER_COMMENT = "COMMENT NORAD_CAT_ID = "


class Entry(NamedTuple):
    key: str
    value: str
    unit: str
    line: int
    place: str = "line"  # or "record", in JSON

    def fault(self, reason: object) -> InputError:
        unit = f" [{self.unit}]" if self.unit else ""
        subject = "" if self.key == STATE else f"{self.key} = {self.value[:60]}{unit}: "
        return InputError(f"{self.place} {self.line}: {subject}{reason}")

    def epoch(self, time_system: str) -> Epoch:
        try:
            return parse_epoch(self.value, time_system)
        except InputError as error:
            raise self.fault(error) from error


@dataclass
class Section:
    """A part of a message in which each keyword has one value."""

    name: str  # as an error calls it
    values: dict[str, Entry] = field(default_factory=dict)

    def __getitem__(self, key: str) -> Entry:
        if key not in self.values:
            raise InputError(f"{self.name} lacks {key}")
        return self.values[key]

    def text(self, key: str) -> str:
        return self.values[key].value if key in self.values else ""

    def keep(self, entry: Entry) -> None:
        earlier = self.values.setdefault(entry.key, entry)
        if earlier.value != entry.value:
            raise entry.fault(f"{earlier.place} {earlier.line} gives another value; keep one")


def is_ccsds(text: str) -> bool:
    return text.lstrip()[:1] == "<" or bool(re.search(r"CCSDS_\w+_VERS", text, re.I))


def entries(text: str, kinds: tuple[str, ...] = ORBIT_MESSAGES) -> Iterator[Entry]:
    """Keys are in upper case. Of other kinds of message, all but the version is left out. So are
    the comments and the covariance matrices of an orbit message."""
    return iter(_Xml(text, kinds).entries) if text.lstrip()[:1] == "<" else _kvn(text, kinds)


def _kvn(text: str, kinds: tuple[str, ...]) -> Iterator[Entry]:
    in_covariance = in_other = False
    for number, raw in enumerate(text.split("\n"), 1):
        line = raw.strip()
        word = line[:16].upper()
        if word.startswith("CCSDS_") and word[9:14] == "_VERS":
            in_other = word[6:9] not in kinds
            yield Entry(word[:14], line.partition("=")[2].strip(), "", number)
        elif in_other:
            continue
        elif kinds == CONJUNCTIONS and word.startswith(COMMENT):
            yield Entry(COMMENT, line[len(COMMENT) :].strip(), "", number)
        elif line.startswith(NUMBER_COMMENT):
            yield Entry("NORAD_CAT_ID", line.removeprefix(NUMBER_COMMENT), "", number)
        elif word in ("COVARIANCE_START", "COVARIANCE_STOP"):
            in_covariance = word == "COVARIANCE_START"
        elif not line or in_covariance or word == "META_STOP" or word.startswith("COMMENT"):
            continue
        elif word == SEGMENT:
            yield Entry(SEGMENT, "", "", number)
        elif "=" in line:
            key, _, value = (part.strip() for part in line.partition("="))
            bare, bracket, unit = value.rpartition("[")
            if bracket and unit.endswith("]") and "NAME" not in key.upper():
                yield Entry(key.upper(), bare.strip(), unit[:-1].strip(), number)
            else:
                yield Entry(key.upper(), value, "", number)
        else:
            yield Entry(STATE, line, "", number)


class _Xml:
    """Gives the entries that the same message has in KVN, but an ephemeris's states by key."""

    def __init__(self, text: str, kinds: tuple[str, ...]) -> None:
        self.entries: list[Entry] = []
        self._kinds = kinds
        self._left_out = (
            "USERDEFINEDPARAMETERS",
            *("COVARIANCEMATRIX", COMMENT) * (kinds != CONJUNCTIONS),
        )
        self._leaf: Entry | None = None
        self._text: list[str] = []
        self._skipped = 0  # the depth within an element that is left out
        self._blank_lines = text[: len(text) - len(text.lstrip())].count("\n")
        self._parser = parser = expat.ParserCreate()
        parser.StartElementHandler, parser.EndElementHandler = self._start, self._end
        parser.CharacterDataHandler = self._text.append
        parser.EntityDeclHandler = self._refuse_entity
        try:
            parser.Parse(text.strip(), True)
        except expat.ExpatError as error:
            reason = expat.ErrorString(error.code)
            raise InputError(f"line {self._line}: this is not valid XML: {reason}") from error

    @property
    def _line(self) -> int:
        return self._parser.CurrentLineNumber + self._blank_lines

    def _refuse_entity(self, *_declaration: object) -> None:
        raise InputError(f"line {self._line}: the XML declares entities; remove its DOCTYPE")

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        key = tag.rpartition(":")[2].upper()
        self._text.clear()
        self._leaf = None
        if self._skipped or key in self._left_out:
            self._skipped += 1
        elif key in _MESSAGES:
            self._skipped = int(key not in self._kinds)
            version = attributes.get("version", "")
            self.entries.append(Entry(f"CCSDS_{key}_VERS", version, "", self._line))
        elif key in ("SEGMENT", "OSV"):  # the second is a row of an Earth Explorer file
            self.entries.append(Entry(SEGMENT, "", "", self._line))
        else:
            units = (x for name, x in attributes.items() if name.lower() in ("units", "unit"))
            self._leaf = Entry(key, "", next(units, ""), self._line)

    def _end(self, _tag: str) -> None:
        if self._skipped:
            self._skipped -= 1
        elif self._leaf and (value := "".join(self._text).strip()):
            self.entries.append(self._leaf._replace(value=value))
        self._leaf = None
