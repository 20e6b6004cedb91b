"""A folder of cases that can be resumed.

campaign.json    what is being run
parts/           Parquet files, one for each batch, while it runs
cases.parquet    all of them in one, once it has ended
"""

import hashlib
import io
import json
import os
import re
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import numpy as np
import polars as pl
from filelock import FileLock, Timeout

from flight import InputError
from ground_sim.campaign.batches import Row
from ground_sim.files import writing
from ground_sim.files.writing import CAMPAIGN_MANIFEST
from ground_sim.scenario.formation import FormationScenario, scenario_of, table_of
from ground_sim.scenario.schema import ELEMENT_KEYS
from ground_sim.scenario.validate import shown

FORMAT_VERSION = 1
CASES, PARTS = "cases.parquet", "parts"
_FILES_AT_ONCE = 200
_WITHOUT_EFFECT = {"format_version"} | {
    f"scenario.{role}.{key}"
    for role in ("chief", "deputy")
    for key in ("name", "ids", "file_warnings")
}
_WORKED_OUT = {"scenario.deputy.roe_m": 1e-5} | {f"scenario.chief.{k}": 1e-11 for k in ELEMENT_KEYS}


def read_manifest(folder: Path) -> dict[str, Any]:
    path = folder / CAMPAIGN_MANIFEST
    try:
        manifest = json.loads(path.read_bytes())
        version = manifest["format_version"]
        if version == FORMAT_VERSION and manifest["kind"] == "sweep":
            return dict(manifest, scenario=manifest["scenario"])  # each row completes it
        if version == FORMAT_VERSION:
            # Through today's schema, so that a key added since then has its default.
            found = scenario_of(manifest["scenario"])
            if isinstance(found, FormationScenario):
                scenario = table_of(found.members)
            else:
                scenario = found.model_dump(exclude_none=True)
            return dict(manifest, scenario=scenario, kind=manifest["kind"], seed=manifest["seed"])
    except OSError as error:
        raise InputError(f"{folder} holds no campaign: {error.strerror}") from error
    except (ValueError, KeyError, TypeError) as error:
        raise InputError(f"{path} is damaged ({error}); use another folder") from error
    raise InputError(f"{path} has format version {version}; upgrade unithrust")


class Store:
    def __init__(self, folder: Path, schema: dict[str, Any] | None = None) -> None:
        self.folder = folder
        self._schema = schema

    @contextmanager
    def claimed(self, manifest: dict[str, Any]) -> Iterator[None]:
        """For one process, and for one scenario and seed."""
        manifest = {"format_version": FORMAT_VERSION, **manifest}
        lock = FileLock(self.folder / ".lock", blocking=False)
        with writing.into(self.folder):
            try:
                lock.acquire()
            except Timeout as error:
                raise InputError(f"another campaign is running in {self.folder}") from error
        try:
            if os.path.exists(self.folder / CAMPAIGN_MANIFEST):
                self._refuse_another(manifest)
            elif any(
                os.path.exists(self.folder / name) for name in (writing.SUMMARY, CASES, PARTS)
            ):
                raise InputError(f"{self.folder} holds other results; use another folder")
            else:
                writing.write_together(self.folder, {CAMPAIGN_MANIFEST: writing.as_json(manifest)})
            yield
        finally:
            lock.release()

    def add(self, rows: list[Row]) -> None:
        name = f"{rows[0]['case']:09d}-{len(rows)}.parquet"
        writing.write_together(
            self.folder / PARTS, {name: _parquet(pl.DataFrame(rows, self._schema))}
        )

    def cases(self) -> pl.DataFrame:
        """In order, each once. The cases of a file that cannot be read count as not done."""
        tables = [pl.DataFrame(schema=self._schema or {"case": pl.Int64})]
        for path in [self.folder / CASES, *sorted((self.folder / PARTS).glob("*.parquet"))]:
            try:
                tables.append(pl.read_parquet(path.read_bytes()))
            except (OSError, pl.exceptions.PolarsError):
                continue
            if len(tables) > _FILES_AT_ONCE:
                tables = [pl.concat(tables, how="diagonal_relaxed", rechunk=True)]
        return pl.concat(tables, how="diagonal_relaxed").unique("case", keep="first").sort("case")

    def compact(self) -> pl.DataFrame:
        """The parts go only once the whole is on the disk."""
        cases = self.cases()
        writing.write_together(self.folder, {CASES: _parquet(cases)})
        shutil.rmtree(self.folder / PARTS, ignore_errors=True)
        return cases

    def _refuse_another(self, manifest: dict[str, Any]) -> None:
        stored = read_manifest(self.folder)
        if (differences := _differences(stored, manifest)) and stored["kind"] == "sweep":
            listed = ", ".join(differences[:3])
            raise InputError(f"{self.folder} holds another sweep: {listed}; use another folder")
        if differences:
            raise InputError(
                f"{self.folder} holds a campaign of a different scenario or seed: "
                f"{', '.join(differences[:3])}; use another folder or, to go on with that one, "
                f"give its {CAMPAIGN_MANIFEST} as the scenario"
            )


def default_folder(manifest: dict[str, Any]) -> Path:
    """Its name follows from the inputs, so the same command finds it again. Another release may
    have named it from other last bits."""
    title = str(manifest["scenario"].get("name", ""))
    name = "-".join(re.findall(r"[a-z0-9]+", title.lower()))[:40]
    stem, digest = f"{manifest['kind']}-{name}", hashlib.sha256(writing.as_json(manifest).encode())
    own = Path("results", f"{stem}-{digest.hexdigest()[:8]}")
    for folder in [own, *sorted(own.parent.glob(f"{stem}-????????"))]:
        with suppress(InputError):
            if not _differences(read_manifest(folder), manifest):
                return folder
    return own


def _differences(there: dict[str, Any], here: dict[str, Any]) -> list[str]:
    stored, asked = _flat(there), _flat(here)
    return [
        f"{key.removeprefix('scenario.')} = {shown(stored.get(key))} there and "
        f"{shown(asked.get(key))} here"
        for key in {**asked, **stored}
        if key not in _WITHOUT_EFFECT and not _same(key, stored.get(key), asked.get(key))
    ]


def _same(key: str, stored: Any, asked: Any) -> bool:
    """Orbits that were worked out from a file may differ by rounding."""
    if key in _WORKED_OUT and stored is not None and asked is not None:
        return bool(np.allclose(stored, asked, rtol=1e-13, atol=_WORKED_OUT[key]))
    return bool(stored == asked)


def _flat(table: dict[str, Any]) -> dict[str, Any]:
    flat: dict[str, Any] = {}
    for key, value in table.items():
        inner = _flat(value) if isinstance(value, dict) else {"": value}
        flat |= {f"{key}.{name}".rstrip("."): item for name, item in inner.items()}
    return flat


def _parquet(table: pl.DataFrame) -> bytes:
    buffer = io.BytesIO()
    table.write_parquet(buffer)
    return buffer.getvalue()
