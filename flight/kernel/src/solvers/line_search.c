#include "solvers/line_search.h"

#define TRIALS 12
#define LEAST_DAMPING 1e-3
#define MOST_DAMPING 1e3

typedef struct {
    double step, value, slope;
} trial;

/* Where the slope vanishes between two trials, if it is flat for a while and linear for the
 * rest. The values tell how long it is flat, and at which end. */
static double interpolate(const trial *low, const trial *high)
{
    const double width = high->step - low->step;
    const double drop = low->slope - high->slope;
    const double mean = ((high->value - low->value) / width - high->slope) / drop;
    const double flat = 2.0 * ut_clamp(mean, 0.01, 0.99) - 1.0;
    const double root = low->slope / drop;
    return low->step + width * (flat > 0.0 ? flat + (1.0 - flat) * root : (1.0 + flat) * root);
}

/* The longest step, up to 1, that leaves no keep-out multiplier negative. */
static double longest_step(const double *lambda, const double *direction, int rows)
{
    double step = 1.0;
    for (int j = 6; j < rows; j++) {
        if (lambda[j] + step * direction[j] < 0.0) {
            step = -lambda[j] / direction[j];
        }
    }
    return step;
}

void ut_line_search(ut_subproblem *convex, const double *direction)
{
    const int rows = ut_rows(convex);
    ut_dual_point *point = &convex->point;
    double start[UT_ROWS] = {0.0};
    ut_copy(point->lambda, start, rows);
    const double value = point->value, slope = ut_dot(point->residual, direction, rows);
    trial low = {0.0, value, slope};
    trial high = low;
    double step = longest_step(start, direction, rows);

    for (int tried = 0; tried < TRIALS; tried++) {
        for (int i = 0; i < rows; i++) {
            const double moved = start[i] + step * direction[i];
            point->lambda[i] = i >= 6 && moved < 1e-12 * start[i] ? 0.0 : moved;
        }
        ut_dual_evaluate(convex);
        const trial now = {step, point->value, ut_dot(point->residual, direction, rows)};
        const bool gained = now.value >= value + 0.14 * step * slope;
        /* MC/DC: the direction ascends, so only rounding leaves a slope that is not positive. */
        const bool overshot = slope > 0.0 && now.slope < -0.02 * slope && !gained;
        const bool short_of_it = slope > 0.0 && now.slope > 0.65 * slope;
        if (tried == 0) {
            const double factor = overshot ? 4.0 : now.slope > 0.4 * slope ? 0.12 : 0.5;
            convex->damping = ut_clamp(convex->damping * factor, LEAST_DAMPING, MOST_DAMPING);
        }
        if (!(overshot || (short_of_it && tried > 0)) || ut_at_cap(convex)) {
            return;
        }
        *(overshot ? &high : &low) = now;
        step = interpolate(&low, &high);
    }
}
