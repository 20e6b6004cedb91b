/* The search for eclipses and contacts, within a limit of work. */
#ifndef UT_SKY_H
#define UT_SKY_H

#include "numerics/work.h"
#include "ut_navigation.h"

/* As ut_next_shadow if there is a Sun, or else as ut_next_contact. Both edges are at times outside.
 * UT_ITERATION_LIMIT if the work runs out. */
int32_t ut_next_window(const ut_sun *sun, const ut_station *station, const ut_lookout *lookout,
                       ut_work *work, double *window_s);

#endif
