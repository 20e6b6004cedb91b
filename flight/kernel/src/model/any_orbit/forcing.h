/* The known forcing: differential drag and radiation pressure. */
#ifndef UT_FORCING_H
#define UT_FORCING_H

#include "model/any_orbit/gauss.h"

/* Gives a model these forces. */
void ut_take_forcing(double drag_m_s2, const ut_radiation *radiation, ut_model *model);

/* Adds to own_m[6] a multiple of one solution of the forced motion. A coast is free motion about
 * that solution, so it is the same in one step or in many. */
void ut_add_forced(const ut_model *model, double time_s, double scale, double *own_m);

#endif
