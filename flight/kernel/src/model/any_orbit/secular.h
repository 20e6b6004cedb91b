/* Between a model and the mean elements of its chief. */
#ifndef UT_SECULAR_H
#define UT_SECULAR_H

#include "model/any_orbit/perifocal.h"
#include "model/orbits.h"

ut_elements ut_chief_at(const ut_model *model, double time_s);

/* Writes the two structs that a request has for an orbit. */
void ut_split_elements(const ut_elements *mean, double epoch_s, double equatorial, ut_orbit *orbit,
                       ut_ellipse *ellipse);

#endif
