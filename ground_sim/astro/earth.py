"""The Earth's size, gravity and spin."""

MU_M3_S2 = 3.986004415e14
RADIUS_M = 6378136.3
RATE_RAD_S = 7.2921151467e-5
J2 = 1.0826267e-3
