"""The structs of `ut_guidance.h` and `ut_timing.h` as numpy records."""

import numpy as np

ORBIT = np.dtype([("epoch_s", "f8"), ("a_m", "f8"), ("u_rad", "f8"), ("i_rad", "f8")])

SLOT = np.dtype([("start_s", "f8"), ("end_s", "f8"), ("limit", "f8")])
KEEP_OUT_SLOT = np.dtype([*SLOT.descr, ("guess_rtn_n", "f8", 3)])  # in a kernel with keep-out

REQUEST = np.dtype(
    [
        ("planner", "i4"),
        ("slot_count", "i4"),
        ("max_iterations", "i4"),
        ("run_to_cap", "i4"),
        ("chief", ORBIT),
        ("roe_m", "f8", 6),
        ("target_m", "f8", 6),
        ("end_s", "f8"),
        ("max_thrust_n", "f8"),
        ("mass_kg", "f8"),
        ("drag_m_s2", "f8"),
        ("gamma_first_rad", "f8"),
        ("miss_weight", "f8"),
        ("keep_out_m", "f8"),
        ("keep_out_margin_m", "f8"),
        ("min_thrust_n", "f8"),
        ("min_firing_s", "f8"),
    ]
)

PASSIVE_REQUEST = np.dtype(  # in a kernel with passive safety
    REQUEST.descr
    + [
        (name, "f8")
        for name in ("passive_s", "safe_from_s", "spread_m", "spread_m_s", "spread_m_s2")
    ]
)

BURN = np.dtype(
    [
        ("start_s", "f8"),
        ("end_s", "f8"),
        ("thrust_rtn_n", "f8", 3),
        ("roe_m", "f8", 6),
        ("primer", "f8"),
    ]
)

RESULT = np.dtype(
    [
        ("status", "i4"),
        ("iterations", "i4"),
        ("osqp_iterations", "i4"),
        ("rounds", "i4"),
        ("delta_v_m_s", "f8"),
        ("lower_bound_m_s", "f8"),
        ("miss_m", "f8"),
        ("final_roe_m", "f8", 6),
    ]
)

TIMING = np.dtype(
    [
        (name, "f8")
        for name in (
            *("slew_rate_rad_s", "slew_acceleration_rad_s2", "safety_s", "settling_s", "warm_up_s"),
            *("rest_s", "max_firing_s", "max_duty", "period_s", "spare_orbits", "firing_share"),
        )
    ]
)

CHOICE = np.dtype([("status", "i4"), ("slot_count", "i4"), ("delta_v_m_s", "f8")])
