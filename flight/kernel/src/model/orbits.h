/* Whole orbits, as mean elements: the chief's, the deputy's, and that of a long drift. */
#ifndef UT_ORBITS_H
#define UT_ORBITS_H

#include "model/model.h"
#include "ut_navigation.h"

/* Writes the model about a chief, without forcing. False if a value is out of its range. */
bool ut_model_about(const ut_elements *chief, double epoch_s, double equatorial, ut_model *model);

/* Writes the deputy's elements, from roe_m[6] of either kind. False if there is no such orbit. */
bool ut_deputy_of(const ut_elements *chief, const double *roe_m, double equatorial,
                  ut_elements *deputy);

/* The orbit that starts at the request's deputy, and coasts to along_m at its end. False if there
 * is none. */
bool ut_reference_to(const ut_plan_request *request, double along_m, ut_reference *reference);

/* Makes that orbit a request's chief. */
void ut_take_reference(const ut_reference *reference, ut_plan_request *request);

/* Far from the chief, thrust acts at the deputy's own latitude, and the drift is not linear.
 * Returns the model for the thrust. drift_m[6] starts at zero, and gets what the linear drift
 * leaves out over span_s. */
ut_model ut_far_model(const ut_estimate *estimate, double span_s, double *drift_m);

#endif
