/* The Earth of EGM2008. */
#ifndef UT_EARTH_H
#define UT_EARTH_H

#define UT_MU_M3_S2 3.986004415e14
#define UT_EARTH_RADIUS_M 6378136.3
#define UT_J2 1.0826261738522227e-3

#endif
