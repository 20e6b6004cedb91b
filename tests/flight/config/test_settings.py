import math
from dataclasses import replace

import pytest

from flight import InputError


@pytest.mark.parametrize(
    "change", [{"keep_out_m": -200}, {"navigation_timeout_s": math.nan}, {"thrust_reserve": 2}]
)
def test_a_senseless_configuration_is_refused(nominal, change):
    config = nominal.mission.config
    with pytest.raises(InputError, match=next(iter(change))):
        replace(config, guidance=replace(config.guidance, **change))
