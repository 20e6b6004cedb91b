"""OMMs as JSON or CSV, as the catalogues serve them: the same entries that they have in KVN."""

import csv
import io
import json
import re
from collections.abc import Iterable, Iterator
from typing import Any

from flight.errors import InputError
from ground_sim.orbit_files.ccsds_keywords import is_known
from ground_sim.orbit_files.ccsds_syntax import Entry

# These forms may leave out what is the same for all of SGP4's elements.
_IMPLIED = {
    "CENTER_NAME": "EARTH",
    "REF_FRAME": "TEME",
    "TIME_SYSTEM": "UTC",
    "MEAN_ELEMENT_THEORY": "SGP4",
}
_HEAD = re.compile(r"^.*?MEAN[_ ]MOTION\W*?([,;\t|])|^.*([,;\t|])\W*MEAN[_ ]MOTION", re.I | re.M)
_WITHOUT_SECONDS = re.compile(r"[^:]*(:\d\d)?( ?[AP]M)?", re.I)
_NOT_JSON = re.compile(r"^ *(```|//).*", re.M)  # lines that come with a paste
_UNUSED = ("CCSDS_OMM_VERS", "CREATION_DATE")


def recognises(text: str) -> bool:
    text = _NOT_JSON.sub("", text)
    start = text.lstrip()[:1]
    if start in ("[", "{"):
        return bool(re.match(r"\s*(\{|\[\s*[{\]])", text))
    head = _HEAD.search(text[:10_000])
    return start != "<" and bool(head) and not re.search(r"CCSDS_\w+_VERS\s*=", text, re.I)


def entries(text: str) -> Iterator[Entry]:
    text = _NOT_JSON.sub("", text)
    records = _json(text) if text.lstrip()[:1] in "[{" else _csv(text)
    for place, number, fields in records:
        yield Entry("CCSDS_OMM_VERS", "", "", number, place)
        given = list(_known(fields, number, place))
        yield from given
        lacking = _IMPLIED.keys() - {entry.key for entry in given}
        yield from (Entry(key, _IMPLIED[key], "", number, place) for key in lacking)


def _known(fields: Iterable[tuple[str, Any]], number: int, place: str) -> Iterator[Entry]:
    """Catalogues add fields of their own, which SGP4 has no use for."""
    for heading, value in fields:
        name, _, unit = re.sub(r"[\[(]", "[", heading.strip()).partition("[")
        key, text = "_".join(name.upper().split()), "" if value is None else str(value).strip()
        if text and key not in _UNUSED and is_known(key):
            entry = Entry(key, text, unit.rstrip("])").strip(), number, place)
            if key == "EPOCH" and "T" not in text.upper() and _WITHOUT_SECONDS.fullmatch(text):
                raise entry.fault("its seconds are gone, as after a spreadsheet; fetch it again")
            yield entry


_Records = Iterator[tuple[str, int, Iterable[tuple[str, Any]]]]


def _json(text: str) -> _Records:
    """One object, a list, one object on each line, or a list within an object."""
    decoder = json.JSONDecoder(object_pairs_hook=tuple, parse_float=str, parse_int=str)
    records: list[Any] = []
    position, filled = 0, re.compile(r"\S")
    while following := filled.search(text, position):
        try:
            value, position = decoder.raw_decode(text, following.start())
        except (ValueError, RecursionError) as error:
            raise InputError(f"this is not valid JSON: {error}") from error
        if isinstance(value, tuple) and "EPOCH" not in (key.strip().upper() for key, _ in value):
            value = next((item for _, item in value if isinstance(item, list)), value)
        records += value if isinstance(value, list) else [value]
    for number, record in enumerate(records, 1):
        if not isinstance(record, tuple):
            raise InputError(f"record {number}: an OMM in JSON is an object of its keywords")
        yield "record", number, record


def _csv(text: str) -> _Records:
    """Lines above the heading are passed over. Where commas do not part the fields, one in a
    number is its decimal point."""
    head = _HEAD.search(text[:10_000])
    assert head
    delimiter, above = head[1] or head[2], text[: head.start()].count("\n")
    rows = csv.reader(io.StringIO(text[head.start() :]), delimiter=delimiter, skipinitialspace=True)
    try:
        headings = next(rows)
        headings[0] = headings[0].lstrip("# ")
        needed = max(k for k, heading in enumerate(headings) if heading.strip()) + 1
        for row in rows:
            filled, line = [cell for cell in row if cell.strip()], above + rows.line_num
            if row == headings or (len(filled) <= 2 and not re.search(r"\d\d:\d\d", "".join(row))):
                continue
            if len(row) < needed or any(cell.strip() for cell in row[len(headings) :]):
                raise InputError(f"line {line}: it has {len(row)} fields, and the heading {needed}")
            cells = (
                re.sub(r"^\s*([+-]?\d*),(\d+(E[+-]?\d+)?)\s*$", r"\1.\2", c, flags=re.I)
                for c in row
            )
            yield "line", line, zip(headings, cells, strict=False)
    except csv.Error as error:
        raise InputError(f"line {above + rows.line_num}: this is not valid CSV: {error}") from error
