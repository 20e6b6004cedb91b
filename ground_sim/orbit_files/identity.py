"""Who an object is, however its number or designator is spelt, and which one the user means."""

import re
from collections.abc import Sequence
from difflib import get_close_matches
from typing import NamedTuple, Self

from anyascii import anyascii

from flight.errors import InputError

_ALPHA_5 = "ABCDEFGHJKLMNPQRSTUVWXYZ"  # A0000 is 100000
_PLACEHOLDER = re.compile(
    r"|UNK(NOWN)?|TB[AD]\b.*|N/?A|NONE|NULL|UNASSIGNED|[-?]+|0+|9{5,}|\d{4}-000[A-Z]*|(0000|9999)-.*"
)


class Identity(NamedTuple):
    """Each is empty if the file has none."""

    name: str = ""
    number: str = ""  # in the catalogue
    designator: str = ""  # international, as 2026-900B; or any other identifier

    @classmethod
    def of(cls, name: str, *identifiers: str) -> Self:
        spelt = [_canonical(text) for text in identifiers]
        number = next((text for text in spelt if text.isdecimal()), "")
        others = (text for text in spelt if text and not text.isdecimal())
        return cls(" ".join(name.split()), number, next(others, ""))

    def __str__(self) -> str:
        return self.name if _real(self.name) else self.number or self.designator or "one unnamed"

    def answers_to(self, wanted: str) -> bool:
        """A CCSDS file has a name such as Ørsted in ASCII."""
        named = _plain(self.name) in (_plain(wanted), _plain(anyascii(wanted)))
        return named or _canonical(wanted) in filter(None, self[1:])

    def differs_from(self, other: "Identity", wanted: str | None) -> bool:
        """A placeholder proves nothing. A name may change, if the user goes by a real number."""
        pairs = [(_real(own), _real(theirs)) for own, theirs in zip(self, other, strict=True)]
        if wanted and pairs[1] == (_canonical(wanted),) * 2:
            return False
        return any(own and theirs and own != theirs for own, theirs in pairs)

    @property
    def is_known(self) -> bool:
        return bool(_real(self.name) or _real(self.number) or (self.designator and not self.number))

    @property
    def identifiers(self) -> list[str]:
        return [text for text in (self.designator, self.number) if text and text != "UNKNOWN"]


def designator_of_ilrs(identifier: str) -> str:
    """1600201 is 2016-002A. Pieces are lettered without I and O, from A to Z and then from AA."""
    match = re.fullmatch(r"([0-9]{5})(0[1-9]|[1-9][0-9])", identifier.zfill(7))
    if not match:
        return ""
    first, last = divmod(int(match[2]) - 1, len(_ALPHA_5))
    return _canonical(f"{match[1]}{_ALPHA_5[first - 1] * (first > 0)}{_ALPHA_5[last]}")


def choose(identities: Sequence[Identity], wanted: str | None) -> list[int]:
    """The indices of the records of the one object that `wanted` names."""
    distinct = list(dict.fromkeys(identities))
    found = [one for one in distinct if wanted is None or one.answers_to(wanted)]
    if not found:
        close = get_close_matches(_plain(wanted or ""), [_plain(str(one)) for one in distinct], 1)
        advice = f"did you mean {close[0]}?" if close else f"it holds {_listed(distinct)}"
        raise InputError(f"there is no object {wanted!r}; {advice}")
    if any(one.differs_from(other, wanted) for one in found for other in found):
        if wanted is None:
            raise InputError(
                f"it holds {len(found)} objects ({_listed(found)}); name one with the key object"
            )
        raise InputError(
            f"{wanted!r} names {len(found)} objects ({_listed(found)}); give the number or the "
            "name that only one has"
        )
    # One message may lack the identifier by which another of the same object was found.
    same = {one for one in distinct if one in found or _is_the_same(one, found[0])}
    return [index for index, identity in enumerate(identities) if identity in same]


def _is_the_same(one: Identity, other: Identity) -> bool:
    shared = any(
        _real(own) and own == theirs for own, theirs in zip(one[1:], other[1:], strict=True)
    )
    return shared and not one.differs_from(other, None)


def _listed(identities: Sequence[Identity]) -> str:
    names = [str(one) for one in identities[:5]]
    if len(set(names)) < len(names):
        names = [" ".join(filter(None, one)) for one in identities[:5]]
    return ", ".join(names) + (", ..." if len(identities) > 5 else "")


def _plain(text: str) -> str:
    return " ".join(text.upper().split())


def _real(text: str) -> str:
    return "" if _PLACEHOLDER.fullmatch(_plain(text)) else _plain(text)


def _canonical(identifier: str) -> str:
    text = re.sub("[\u2010-\u2015\u2212]", "-", _plain(identifier))
    if match := re.fullmatch(r"([0-9]{1,12})(\.0+)?", text):
        return str(int(match[1]))
    if match := re.fullmatch(rf"([{_ALPHA_5}])([0-9]{{4}})", text):
        return f"{10 + _ALPHA_5.index(match[1])}{match[2]}"
    forms = (
        r"([0-9]{4}|[0-9]{2})[- ]?([0-9]{3}) ?([A-Z]{1,3})",
        r"([0-9]+)[- ]([0-9]{1,2})([A-Z]{1,3})",
    )
    if match := re.fullmatch(forms[0], text) or re.fullmatch(forms[1], text):
        century = "" if len(match[1]) == 4 else "20" if match[1] < "57" else "19"
        return f"{century}{match[1]}-{match[2]:0>3}{match[3]}"
    return text
