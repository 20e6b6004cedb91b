"""A folder of cases that can be resumed.

campaign.json    what is being run
parts/           Parquet files, one for each batch, while it runs
cases.parquet    all of them in one, once it has ended
"""

import io
import json
import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import polars as pl
from filelock import FileLock, Timeout

from flight import InputError
from ground_sim.campaign.workers import Row
from ground_sim.output import files
from ground_sim.output.files import CAMPAIGN_MANIFEST
from ground_sim.scenario.validate import shown, validated

FORMAT_VERSION = 1
CASES, PARTS = "cases.parquet", "parts"
_FILES_AT_ONCE = 200


def read_manifest(folder: Path) -> dict[str, Any]:
    path = folder / CAMPAIGN_MANIFEST
    try:
        manifest = json.loads(path.read_bytes())
        version = manifest["format_version"]
        if version == FORMAT_VERSION:
            # Through today's schema, so that a key added since then has its default.
            scenario = validated(manifest["scenario"]).model_dump(exclude_none=True)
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
        with files.writing(self.folder):
            try:
                lock.acquire()
            except Timeout as error:
                raise InputError(f"another campaign is running in {self.folder}") from error
        try:
            if os.path.exists(self.folder / CAMPAIGN_MANIFEST):
                self._refuse_another(manifest)
            elif any(os.path.exists(self.folder / name) for name in (files.SUMMARY, CASES, PARTS)):
                raise InputError(f"{self.folder} holds other results; use another folder")
            else:
                files.write_together(self.folder, {CAMPAIGN_MANIFEST: files.as_json(manifest)})
            yield
        finally:
            lock.release()

    def add(self, rows: list[Row]) -> None:
        name = f"{rows[0]['case']:09d}-{len(rows)}.parquet"
        files.write_together(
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
        files.write_together(self.folder, {CASES: _parquet(cases)})
        shutil.rmtree(self.folder / PARTS, ignore_errors=True)
        return cases

    def _refuse_another(self, manifest: dict[str, Any]) -> None:
        stored, asked = _flat(read_manifest(self.folder)), _flat(manifest)
        differences = [
            f"{key.removeprefix('scenario.')} = {shown(stored.get(key))} there and "
            f"{shown(asked.get(key))} here"
            for key in {**asked, **stored}
            if stored.get(key) != asked.get(key)
        ]
        if differences:
            raise InputError(
                f"{self.folder} holds a campaign of a different scenario or seed: "
                f"{', '.join(differences[:3])}; use another folder"
            )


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
