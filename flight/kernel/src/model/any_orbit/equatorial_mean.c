/* Mean elements near the equator. The short-period terms are those of mean_elements.c, but they are
 * added to elements that count from the x axis. Otherwise what is left of second order, some metres
 * in a low orbit, would follow each satellite's own node and not cancel between the two. */
#include "model/any_orbit/equatorial.h"
#include "model/any_orbit/perifocal.h"

/* An orbit with a multiple of the short-period terms of another. */
static ut_elements moved(const ut_elements *from, double sign, const ut_elements *mean)
{
    const double sense = ut_sense_of(from->i_rad);
    const ut_elements by = ut_short_period(mean);
    const ut_phase node = ut_phase_of(sense * mean->raan_rad);
    const double node_rad = sense * by.raan_rad;
    double values[6];
    double change[6] = {by.a_m,
                        by.u_rad + node_rad,
                        by.ex - mean->ey * node_rad,
                        by.ey + mean->ex * node_rad,
                        by.i_rad,
                        ut_tilt_rad(mean, sense) * node_rad};
    ut_turn_pair(node, &change[UT_EX]);
    ut_turn_pair(node, &change[UT_IX]);
    ut_to_the_x_axis(from, sense, values);
    for (int i = 0; i < 6; i++) {
        values[i] += sign * change[i];
    }
    return ut_from_the_x_axis(values, sense);
}

int32_t ut_equatorial_osculating_from_mean(const ut_elements *mean, ut_elements *osculating)
{
    if (!ut_elements_valid(mean)) {
        return UT_BAD_REQUEST;
    }
    return ut_elements_write(moved(mean, 1.0, mean), osculating);
}

int32_t ut_equatorial_mean_from_osculating(const ut_elements *osculating, ut_elements *mean)
{
    ut_elements guess = *osculating;
    for (int pass = 0; pass < UT_INVERSION_PASSES && ut_elements_valid(&guess); pass++) {
        guess = moved(osculating, -1.0, &guess);
    }
    return ut_elements_write(guess, mean);
}
