/* The shapes of relative orbits from which the search starts. They are exact about a circular
 * chief, and about an eccentric one they are only first guesses. */
#include "model/geometry.h"

/* Eccentricity/inclination vector separation: the two vectors are long, and nearly parallel. */
bool ut_is_helix(const double *roe_m, double radius_m)
{
    return fabs(ut_dot(roe_m + UT_EX, roe_m + UT_IX, 2)) > 0.8 * radius_m * radius_m;
}

bool ut_same_side(const double *a_m, const double *b_m) { return a_m[UT_DL] * b_m[UT_DL] > 0.0; }

void ut_helix_between(const double *a_m, const double *b_m, double size_m, double hand,
                      double *roe_m)
{
    const double x_m = a_m[UT_EX] + b_m[UT_EX], y_m = a_m[UT_EY] + b_m[UT_EY] + 1e-6;
    const double scale = size_m / (sqrt(x_m * x_m + y_m * y_m) + 1e-9);
    roe_m[UT_DA] = roe_m[UT_DL] = 0.0;
    roe_m[UT_EX] = scale * x_m;
    roe_m[UT_EY] = scale * y_m;
    roe_m[UT_IX] = hand * roe_m[UT_EX];
    roe_m[UT_IY] = hand * roe_m[UT_EY];
}

void ut_helix_in_plane(const double *a_m, const double *b_m, double size_m, double hand,
                       double *roe_m)
{
    const double x_m = a_m[UT_IX] + b_m[UT_IX], y_m = a_m[UT_IY] + b_m[UT_IY] + 1e-6;
    const double scale = size_m / (sqrt(x_m * x_m + y_m * y_m) + 1e-9);
    roe_m[UT_DA] = roe_m[UT_DL] = 0.0;
    roe_m[UT_IX] = scale * x_m;
    roe_m[UT_IY] = scale * y_m;
    roe_m[UT_EX] = hand * roe_m[UT_IX];
    roe_m[UT_EY] = hand * roe_m[UT_IY];
}

void ut_widen_for_drift(const double *drifting_m, double *helix_m)
{
    const double size_m = sqrt(ut_dot(helix_m + UT_EX, helix_m + UT_EX, 2)) + 1e-9;
    const double scale = 1.0 + fabs(drifting_m[UT_DA]) / size_m;
    helix_m[UT_DA] = drifting_m[UT_DA];
    helix_m[UT_EX] *= scale;
    helix_m[UT_EY] *= scale;
}

double ut_drift_side(const double *from_m, const double *to_m)
{
    return from_m[UT_DL] > to_m[UT_DL] ? 1.0 : -1.0;
}

void ut_offset_orbit(double above_m, double ahead_m, double *roe_m)
{
    roe_m[UT_DA] = above_m;
    roe_m[UT_DL] = ahead_m;
    roe_m[UT_EX] = roe_m[UT_EY] = roe_m[UT_IX] = roe_m[UT_IY] = 0.0;
}
