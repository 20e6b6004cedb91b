"""The Earth, with the values of the kernel and of the truth propagator."""

MU_M3_S2 = 3.986004415e14
RADIUS_M = 6378136.3
J2 = 1.0826261738522227e-3
