"""The structs of `ut_guidance.h` as numpy records, for the binding and for the link."""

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
