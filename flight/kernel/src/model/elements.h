/* Non-singular elements, to and from a Cartesian state. Exact at zero eccentricity. */
#ifndef UT_ELEMENTS_H
#define UT_ELEMENTS_H

#include "numerics/arithmetic.h"
#include "ut_navigation.h"

bool ut_elements_valid(const ut_elements *elements);

/* Writes valid elements with their angles wrapped, and refuses any others. */
int32_t ut_elements_write(ut_elements elements, ut_elements *output);

/* The true argument of latitude less the mean one. */
double ut_equation_of_centre(const ut_elements *elements);

/* Osculating less mean elements. */
ut_elements ut_short_period(const ut_elements *mean);

/* From osculating to mean elements. Each gains a factor of about J2, so these leave only rounding.
 */
#define UT_INVERSION_PASSES 5

static inline double ut_eccentricity_squared(const ut_elements *elements)
{
    return elements->ex * elements->ex + elements->ey * elements->ey;
}

#endif
