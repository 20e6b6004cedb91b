"""brahe, set up for work without a network. Import it from here."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any

os.environ["BRAHE_NETWORK_MODE"] = "offline"

import brahe as _brahe

brahe: Any = _brahe

_EARTH_ORIENTATION = brahe.FileEOPProvider.from_default_standard(True, "Hold")
brahe.set_global_eop_provider(_EARTH_ORIENTATION)
# Within a milliarcsecond of the default model, and several times faster.
brahe.set_precession_nutation_model(brahe.PrecessionNutationModel.IAU2000B)


@cache
def space_weather() -> Any:
    """Loads the table on first use, since only drag needs it."""
    provider = brahe.FileSpaceWeatherProvider.from_default_file()
    brahe.set_global_space_weather_provider(provider)
    return provider


@contextmanager
def earth_orientation(applied: bool) -> Iterator[None]:
    """Some tools write Earth-fixed states as if UT1 were UTC and the pole stood still."""
    if not applied:
        brahe.set_global_eop_provider(brahe.StaticEOPProvider.from_zero())
    try:
        yield
    finally:
        if not applied:
            brahe.set_global_eop_provider(_EARTH_ORIENTATION)


def knows_earth_orientation(epoch: Any) -> bool:
    """Past the table's end, its last values are held."""
    return bool(epoch.mjd() <= _EARTH_ORIENTATION.mjd_max())
