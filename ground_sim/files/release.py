"""Which release this is, for the stamp on what it stores."""

import hashlib
from functools import cache
from importlib.metadata import version
from pathlib import Path

UNSTAMPED = "0.1.0"  # the release that wrote no stamp


@cache
def release() -> str:
    """The version, and a digest of the sources that decide a flight: two checkouts of one
    version can differ."""
    root, digest = Path(__file__).parents[2], hashlib.sha256()
    for package in "flight", "ground_sim":
        paths = (root / package).rglob("*")
        for path in sorted(path for path in paths if path.suffix in (".py", ".c", ".h")):
            digest.update(path.read_bytes().replace(b"\r\n", b"\n"))
    return f"{version('unithrust')}+{digest.hexdigest()[:8]}"
