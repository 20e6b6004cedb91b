#include "model/rise.h"

#include "model/atmosphere.h"

#define DRAG_FACTOR 1.4 /* by which the drag may be more, or less, than it is taken to be */

static uint32_t bit(int element) { return (uint32_t)1u << (uint32_t)element; }

bool ut_can_spiral(uint32_t free)
{
    return (free & (bit(UT_DA) | bit(UT_DL) | bit(UT_IY))) == (bit(UT_DL) | bit(UT_IY));
}

uint32_t ut_holding_eccentricity(uint32_t free) { return free & ~(bit(UT_EX) | bit(UT_EY)); }

/* Half of it is spent at the perigee, and half at the apogee. */
double ut_rise_price_per_s(const ut_model *model) { return 0.5 * model->n * model->eta; }

/* The altitude falls at a rate that goes with its inverse seventh power. So its eighth power falls
 * steadily. Returns the altitude, over the present one, from which a coast ends at `last`. */
static double before_the_decay(double last, double lost)
{
    const double square = last * last, fourth = square * square;
    return sqrt(sqrt(sqrt(ut_max(fourth * fourth + (UT_DENSITY_POWER + 1.0) * lost, 0.0))));
}

double ut_rise_m(const ut_orbit *chief, double from_m, double to_m, double lost_m)
{
    const double now_m = ut_altitude_m(chief->a_m + from_m), last = 1.0 + (to_m - from_m) / now_m;
    const double least = before_the_decay(last, lost_m / now_m / DRAG_FACTOR) - 1.0;
    const double most = before_the_decay(last, lost_m / now_m * DRAG_FACTOR) - 1.0;
    return now_m * ut_clamp(0.0, ut_min(least, most), ut_max(least, most));
}

bool ut_reference_above(const ut_plan_request *request, double above_m, ut_reference *reference)
{
    const ut_model model = ut_elliptic_model(&request->chief, &request->ellipse);
    const double span_s = ut_max(request->end_s - model.epoch_s, 2.0 * UT_PI / model.n);
    const double drift_m = model.drift[0][0] * span_s * (request->roe_m[UT_DA] + above_m);
    return ut_reference_to(request, request->roe_m[UT_DL] + drift_m, reference);
}
