/* The six largest periodic terms of the longitude and the four of the latitude, from Meeus,
 * Astronomical Algorithms, chapter 47. The longitude counts from the Sun's perigee. */
#include "model/moon.h"

#include "numerics/sine.h"
#include "numerics/vector.h"

#define DEGREE (UT_PI / 180.0)
#define DEGREE_A_DAY (DEGREE / 86400.0)

static ut_phase less(ut_phase a, ut_phase b) { return ut_turned(a, (ut_phase){b.cos, -b.sin}); }

void ut_moon_direction(const ut_sun *sun, const ut_moon *moon, double time_s, double *direction)
{
    const double sun_rad = sun->anomaly_rad + sun->rate_rad_s * time_s;
    const double d_rad = moon->elongation_rad + 12.19074912 * DEGREE_A_DAY * time_s;
    const ut_phase l = ut_phase_of(moon->anomaly_rad + 13.06499295 * DEGREE_A_DAY * time_s);
    const ut_phase f = ut_phase_of(moon->latitude_rad + 13.22935024 * DEGREE_A_DAY * time_s);
    const ut_phase two_d = ut_phase_of(2.0 * d_rad);
    const double ahead_deg = 6.289 * l.sin + 1.274 * less(two_d, l).sin + 0.658 * two_d.sin +
                             0.214 * ut_turned(l, l).sin - 0.185 * ut_phase_of(sun_rad).sin -
                             0.114 * ut_turned(f, f).sin;
    const double north_deg = 5.128 * f.sin + 0.281 * ut_turned(l, f).sin + 0.278 * less(l, f).sin +
                             0.173 * less(two_d, f).sin;
    const ut_phase longitude = ut_phase_of(sun_rad + d_rad + DEGREE * ahead_deg);
    const ut_phase latitude = ut_phase_of(DEGREE * north_deg);
    double pole[3];
    ut_cross(sun->perigee, sun->beyond, pole);
    ut_combine(longitude.cos, sun->perigee, longitude.sin, sun->beyond, direction);
    ut_combine(latitude.cos, direction, latitude.sin, pole, direction);
}
