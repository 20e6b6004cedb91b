#include "model/any_orbit/gauss.h"

ut_harmonics ut_harmonics_sum(double of_a, const ut_harmonics *a, double of_b,
                              const ut_harmonics *b)
{
    return (ut_harmonics){of_a * a->one + of_b * b->one, of_a * a->cos + of_b * b->cos,
                          of_a * a->sin + of_b * b->sin, of_a * a->cos2 + of_b * b->cos2,
                          of_a * a->sin2 + of_b * b->sin2};
}

ut_periodic ut_periodic_of(const ut_model *model, ut_phase anomaly)
{
    const ut_harmonics h = ut_harmonics_of(anomaly);
    const double e = model->e, c = h.cos, s = h.sin, of_sin = 0.25 * e * h.cos2 - c;
    return (ut_periodic){
        .once = {e * s, s, -c - 0.5 * e, 0.5 * h.sin2, -0.5 * h.cos2},
        .twice = {e * of_sin, of_sin, 0.25 * e * h.sin2 - (1.0 - 0.5 * e * e) * s,
                  c * c * (e * c * (1.0 / 3.0) - 0.5),
                  e * s * (0.5 - s * s * (1.0 / 3.0)) - 0.25 * h.sin2},
    };
}

/* Of r / a times the position over a: (1 - e cos E) (cos E - e), and (1 - e cos E) sin E. */
static double along_the_apsides(double e, const ut_harmonics *h)
{
    return (1.0 + e * e) * h->cos - e * (1.5 * h->one + 0.5 * h->cos2);
}

static double across_the_apsides(double e, const ut_harmonics *h)
{
    return h->sin - 0.5 * e * h->sin2;
}

/* What the two kinds of acceleration share. dl has a part that follows the perigee. */
static void complete(const ut_model *model, const ut_harmonics *h, ut_phase perigee,
                     double normal_m_s2, double *own_m)
{
    const double e = model->e, per_n = 1.0 / model->n;
    own_m[UT_DL] += e / (1.0 + model->eta) * own_m[UT_ACROSS_APSIDES];
    own_m[UT_IX] = normal_m_s2 * along_the_apsides(e, h) / model->eta;
    own_m[UT_IY] = normal_m_s2 * across_the_apsides(e, h);
    ut_turn_pair(perigee, &own_m[UT_IX]);
    UT_UNROLLED for (int i = 0; i < 6; i++) {
        own_m[i] *= per_n;
    }
}

void ut_gauss_rtn(const ut_model *model, const ut_harmonics *h, ut_phase perigee,
                  const double *accel_m_s2, double *own_m)
{
    const double e = model->e, eta = model->eta, r = accel_m_s2[UT_R], t = accel_m_s2[UT_T];
    const double cos_cos = 0.5 * (h->one + h->cos2), sin_cos = 0.5 * h->sin2;
    own_m[UT_DA] = 2.0 * (r * e * h->sin + t * eta * h->one);
    own_m[UT_DL] = -2.0 * r * (h->one - e * (2.0 * h->cos - e * cos_cos));
    own_m[UT_ALONG_APSIDES] =
        eta * (r * eta * h->sin + t * (2.0 * h->cos - e * (h->one + cos_cos)));
    own_m[UT_ACROSS_APSIDES] =
        r * eta * (e * h->one - h->cos) + t * ((1.0 + eta * eta) * h->sin - e * sin_cos);
    complete(model, h, perigee, accel_m_s2[UT_N], own_m);
}

void ut_gauss_fixed(const ut_model *model, const ut_harmonics *h, ut_phase perigee,
                    const double *accel_m_s2, double *own_m)
{
    const double e = model->e, eta = model->eta, p = accel_m_s2[0], q = accel_m_s2[1];
    const double cos_cos = 0.5 * (h->one + h->cos2), sin_cos = 0.5 * h->sin2;
    own_m[UT_DA] = 2.0 * (q * eta * h->cos - p * h->sin);
    own_m[UT_DL] = -2.0 * (p * along_the_apsides(e, h) + q * eta * across_the_apsides(e, h));
    own_m[UT_ALONG_APSIDES] = eta * (q * (h->one - 2.0 * e * h->cos + cos_cos) - p * eta * sin_cos);
    own_m[UT_ACROSS_APSIDES] =
        p * eta * (e * h->cos + cos_cos - 2.0 * h->one) + q * (sin_cos - e * h->sin);
    complete(model, h, perigee, accel_m_s2[2], own_m);
}
