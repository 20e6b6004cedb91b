"""The settings that the ground can change in flight."""

from collections.abc import Mapping
from dataclasses import replace

from flight.config.settings import Config
from flight.errors import InputError

# Each with its section. The link numbers them in this order, so add at the end.
TUNABLE = {
    "replan_threshold_m": "guidance",
    "thrust_reserve": "guidance",
    "correction_s": "guidance",
    "keep_out_margin_m": "guidance",
    "delta_v_budget_m_s": "guidance",
    "tolerance_m": "guidance",
    "navigation_timeout_s": "guidance",
    "navigation_age_s": "guidance",
    "pointing_rad": "uncertainty",
    "drag_m_s2": "uncertainty",
    "correlation_s": "uncertainty",
    "approval_s": "operations",
    "trim_m_s": "operations",
    "trim_share": "operations",
}


def parameters_of(config: Config) -> dict[str, float]:
    return {name: getattr(getattr(config, section), name) for name, section in TUNABLE.items()}


def tuned(config: Config, changes: Mapping[str, float]) -> Config:
    """Raises InputError for a name or a value that is not allowed."""
    for name, value in changes.items():
        if name not in TUNABLE:
            raise InputError(
                "no tunable parameter has that name; read the parameters back for a list"
            )
        if name == "keep_out_margin_m" and not config.guidance.keep_out_m:
            raise InputError("keep_out_margin_m has no effect without a keep-out sphere")
        section = replace(getattr(config, TUNABLE[name]), **{name: value})
        config = replace(config, **{TUNABLE[name]: section})
    return config
