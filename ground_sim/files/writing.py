"""Writes files so that a failure on the way leaves the earlier ones as they were."""

import json
import os
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from flight.errors import InputError

SUMMARY, REPORT = "summary.json", "report.html"
CAMPAIGN_MANIFEST = "campaign.json"


def as_json(summary: Mapping[str, Any]) -> str:
    return json.dumps(summary, indent=2, allow_nan=False) + "\n"


@contextmanager
def into(folder: Path) -> Iterator[None]:
    """Makes the folder, and words any fault of the disk."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        yield
    except OSError as error:
        reason = "it is a file" if isinstance(error, FileExistsError) else error.strerror or error
        raise InputError(
            f"cannot write to {folder}: {reason}; earlier results are intact"
        ) from error


def write_together(folder: Path, files: Mapping[str, str | bytes]) -> None:
    """Every file is whole and on the disk before any takes its place."""
    places = {name: Path(os.path.realpath(folder / name)) for name in files}  # a link stays one
    staged = {name: at.with_name(f".{at.name}.{os.getpid()}.tmp") for name, at in places.items()}
    with into(folder):
        try:
            for name, content in files.items():
                if (folder / name).is_dir():
                    raise OSError(f"its {name} is a folder")
                with staged[name].open("wb") as file:
                    file.write(content.encode() if isinstance(content, str) else content)
                    file.flush()
                    os.fsync(file.fileno())
            for name, path in staged.items():
                path.replace(places[name])
        finally:
            for path in staged.values():
                path.unlink(missing_ok=True)


def write_report(folder: Path, summary: Mapping[str, Any], report: str) -> None:
    write_together(folder, {REPORT: report, SUMMARY: as_json(summary)})


def earlier_summary(folder: Path) -> dict[str, Any]:
    """Empty if the folder holds none that can be read."""
    try:
        summary = json.loads((folder / SUMMARY).read_bytes())
    except (OSError, ValueError):
        return {}
    return summary if isinstance(summary, dict) else {}


def refuse_campaign_folder(folder: Path) -> None:
    if os.path.exists(folder / CAMPAIGN_MANIFEST):
        raise InputError(
            f"{folder} holds a campaign, which this would overwrite; use another folder"
        )
