"""A scenario with `[[deputies]]`. Each deputy gets a scenario of its own, with the shared keys."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Annotated, Any, NamedTuple

from pydantic import Field

from flight.config.formation import MOST_DEPUTIES
from flight.errors import InputError
from flight.reprs import call_text
from ground_sim.scenario.faults import Fault
from ground_sim.scenario.fields import Section, Six
from ground_sim.scenario.legs import DURATION_KEYS
from ground_sim.scenario.overrides import merged
from ground_sim.scenario.relative_orbits import RELATIVE_KEYS
from ground_sim.scenario.schema import Scenario
from ground_sim.scenario.validate import checked, shown, validated

Table = dict[str, Any]

OWN_SECTIONS = (
    *("target", "legs", "schedule", "guidance", "pointing", "idle_attitude", "processor"),
    *("operations", "navigation", "errors", "dispersions"),
)
_NEVER_OWN = "chief.", "truth.", "crosslink.", "epoch ", "conjunctions["
_FOR_EVERY_PAIR = "keep_out_radius_m", "passive_safety_orbits"
_TARGET_KEYS = *RELATIVE_KEYS, "altitude_km"
_SLOT_KEYS = "slots_m", "spare_propellant"
_NAME = re.compile(r"[^\W_](?:[\w .-]{0,38}[^\W_])?")
_FILE_SUFFIXES = ".html", ".json", ".csv"  # a deputy's folder lies beside such files


class Slots(Section):
    """In a formation, `[target]` or a shared leg may have these in place of a relative orbit."""

    slots_m: Annotated[list[Six], Field(min_length=1, max_length=4 * MOST_DEPUTIES)]
    """Targets as `roe_m`, which are shared out for the least ΔV among the deputies that have none
    of their own."""
    spare_propellant: bool = False
    """With `true`, the deputy with the least `propellant_kg` is spared first."""


class _Faults(Section):
    faults: Annotated[list[Fault], Field(max_length=100)]


class SharedLeg(NamedTuple):
    """One whose targets are yet to be shared out. Until then they are taken in order."""

    name: str
    slots: Slots
    takers: tuple[int, ...]  # the deputies that have no such target of their own


@dataclass(frozen=True)
class FormationScenario:
    members: tuple[Scenario, ...]
    shared_legs: tuple[SharedLeg, ...] = ()
    table: Table | None = field(default=None, compare=False)  # as it was given

    @property
    def name(self) -> str:
        return self.members[0].name

    def __repr__(self) -> str:
        return call_text("FormationScenario", (self.table or table_of(self.members)).items())


def scenario_of(table: Table) -> Scenario | FormationScenario:
    if "formation" in table:
        raise InputError("this is one deputy of a formation; give the whole formation's file")
    if "deputies" in table:
        return replace(_formation_of(dict(table)), table=table)
    for key in _shared_legs(table):
        raise InputError(f"{key}.slots_m shares targets out among [[deputies]]; use roe_m")
    return validated(table)


def table_of(members: Sequence[Scenario]) -> Table:
    """Of all the deputies of a formation. It loads again as it is."""
    tables = [member.model_dump(exclude_none=True) for member in members]
    own = [key for key in OWN_SECTIONS if any(t.get(key) != tables[0].get(key) for t in tables)]
    shared = {k: v for k, v in tables[0].items() if k not in (*own, "deputy", "formation")}
    shared["faults"] = [fault for fault in shared["faults"] if "deputy" not in fault]
    shared["faults"] += [fault for t in tables for fault in t["faults"] if "deputy" in fault]
    entries = [t["deputy"] | {key: t[key] for key in own if key in t} for t in tables]
    return shared | {"deputies": entries}


def named(index: int, name: str, error: Exception | str) -> str:
    """A sentence about one deputy's scenario, as the file has its keys."""
    if str(error).startswith(_NEVER_OWN):
        return str(error)
    words, count = re.subn(r"^deputy\b(?=[.:])", f"deputies[{index}]", str(error))
    return f"{name}: {words}" if count else f"{name} (deputies[{index}]): {words}"


def _formation_of(table: Table) -> FormationScenario:
    entries, defaults = _entries(table.pop("deputies")), table.pop("deputy", {})
    if not isinstance(defaults, dict):
        raise InputError("deputy: this must be a table of keys")
    names = _names(entries, defaults)
    faults = _faults(table, names)
    legs = [
        SharedLeg(key, slots, tuple(k for k, own in enumerate(entries) if _takes(own, key)))
        for key, slots in _shared_legs(table).items()
    ]
    for key, slots, takers in legs:
        if not 0 < len(takers) <= len(slots.slots_m):
            raise InputError(
                f"{key}.slots_m has {len(slots.slots_m)} slots, for {len(takers)} deputies "
                "without a target of their own; give at least one for each"
            )
    members = []
    for index, (name, entry) in enumerate(zip(names, entries, strict=True)):
        own = table | {"formation": {"names": names, "own": index}}
        own["faults"] = [*faults[None], *faults[name]]
        try:
            members.append(validated(_member(own, defaults, entry | {"name": name}, legs, index)))
        except InputError as error:
            raise InputError(named(index, name, error)) from error
    _check_together(members)
    return FormationScenario(tuple(members), tuple(legs))


def _entries(given: Any) -> list[Table]:
    if not (isinstance(given, list) and given and all(isinstance(x, dict) for x in given)):
        raise InputError("deputies: this is a list of tables; head each with [[deputies]]")
    if len(given) > MOST_DEPUTIES:
        raise InputError(f"there are {len(given)} [[deputies]]; give at most {MOST_DEPUTIES}")
    return given


def _names(entries: list[Table], defaults: Table) -> list[str]:
    """Each also names a folder, so they must differ in more than case."""
    if "name" in defaults:
        raise InputError("deputy.name: give each of [[deputies]] its own instead")
    names: list[str] = []
    for index, entry in enumerate(entries):
        name = entry.get("name", f"deputy-{index + 1}")
        name = name.strip() if isinstance(name, str) else name
        setting = f"deputies[{index}].name = {shown(name)}"
        usable = isinstance(name, str) and _NAME.fullmatch(name)
        if not usable or name.lower().endswith(_FILE_SUFFIXES):
            raise InputError(
                f"{setting}: it names a folder, so use text of up to 40 letters and digits, with "
                "spaces, dots, hyphens or underscores between them"
            )
        if name.casefold() in ("chief", *map(str.casefold, names)):
            raise InputError(f"{setting} is taken; use another")
        names.append(name)
    return names


def _faults(table: Table, names: list[str]) -> dict[str | None, list[Table]]:
    """By the deputy that each strikes. One without that key strikes them all."""
    given = table.get("faults", [])
    faults: dict[str | None, list[Table]] = {name: [] for name in (None, *names)}
    for index, fault in enumerate(checked(_Faults, {"faults": given}).faults):
        if fault.deputy not in faults:
            raise InputError(
                f"faults[{index}].deputy = {shown(fault.deputy)}: use one of {', '.join(names)}"
            )
        faults[fault.deputy].append(given[index])
    return faults


def _legs_by_name(table: Table) -> dict[str, Table]:
    legs = table.get("legs")
    listed = {f"legs[{k}]": leg for k, leg in enumerate(legs if isinstance(legs, list) else ())}
    every = {"target": table.get("target"), **listed}
    return {key: leg for key, leg in every.items() if isinstance(leg, dict)}


def _shared_legs(table: Table) -> dict[str, Slots]:
    found = {}
    for key, leg in _legs_by_name(table).items():
        if given := {name: leg[name] for name in _SLOT_KEYS if name in leg}:
            found[key] = checked(Slots, given, f"{key}.")
            if rival := next((k for k in (*_TARGET_KEYS, "box_m") if k in leg), None):
                raise InputError(f"{key}: slots_m and {rival} exclude each other; keep one")
    return found


def _takes(entry: Table, key: str) -> bool:
    if key != "target":
        return "legs" not in entry
    own = entry.get("target")
    return not (isinstance(own, dict) and own.keys() & {*_TARGET_KEYS})


def _member(
    table: Table, defaults: Table, entry: Table, legs: list[SharedLeg], index: int
) -> Table:
    if own := _shared_legs(entry):
        raise InputError(f"{next(iter(own))}.slots_m belongs to the whole formation")
    table = table | {key: merged(table.get(key), entry.get(key)) for key in OWN_SECTIONS}
    table = {key: value for key, value in table.items() if value is not None}
    table["deputy"] = merged(defaults, {k: v for k, v in entry.items() if k not in OWN_SECTIONS})
    own_legs = _legs_by_name(table)
    for key, slots, takers in legs:
        for name in _SLOT_KEYS:
            own_legs.get(key, {}).pop(name, None)
        if index in takers:
            own_legs[key]["roe_m"] = slots.slots_m[takers.index(index)]
    if "target" not in table and "legs" in entry and isinstance(table.get("schedule"), dict):
        table["schedule"] = {k: v for k, v in table["schedule"].items() if k not in DURATION_KEYS}
    return table


def _check_together(members: list[Scenario]) -> None:
    for key in _FOR_EVERY_PAIR:
        if len({getattr(member.guidance, key) or 0.0 for member in members}) > 1:
            raise InputError(f"guidance.{key} holds for every pair; give it once, in [guidance]")
