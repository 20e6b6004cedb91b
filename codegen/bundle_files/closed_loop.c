/* Flies missions in closed loop: measure, filter, guide, fire. The truth is a numerical orbit under
 * J2. Run it as `closed_loop [SEED]`. It exits with 1 if a mission fails. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "ut_guide.h"

#define PI 3.141592653589793
#define MU 3.986004415e14
#define J2_R2 4.404199e10 /* J2 times the square of the Earth's radius */
#define MASS_KG 200.0
#define THRUST_N 7e-3
#define SAFETY_S 10.0
#define COAST_S (SAFETY_S + 90.0) /* to plan, and to turn half way round at 2 degrees a second */

typedef struct {
    const char *name;
    double a_m, i_deg, orbits, start_m[6], target_m[6], tolerance_m;
    double missed_orbits; /* the first firing from then on gives no thrust; 0 for none */
    double keep_out_m;    /* with it, the thruster is on or off, and the path is passively safe */
    double eccentricity;
} mission;

static const mission missions[] = {
    {"benchmark", 6828e3, 78.0, 7, {0, 0, 273, 0, 10, 70}, {0, 0, 273, 0, 400, 120}, 3, 0, 0, 0},
    {"missed burn", 6828e3, 78, 7, {0, 0, 273, 0, 10, 70}, {0, 0, 273, 0, 400, 120}, 3, 2, 0, 0},
    {"approach", 6900e3, 97.4, 10, {0, -8000, 0, 0, 0, 0}, {0, 0, 0, 250, 0, 250}, 5, 0, 150, 0},
    {"eccentric", 9000e3, 51.6, 8, {0, -5000, 0, 0, 0, 0}, {0, 0, 0, 300, 0, 300}, 5, 0, 0, 0.2},
};

typedef struct { double time_s, chief[6], deputy[6]; } world; /* the truth */

static double norm(const double *a) { return sqrt(a[0] * a[0] + a[1] * a[1] + a[2] * a[2]); }

static void rates(const double *x, const double *f_rtn_n, double *rate)
{
    double h[3], *v = memcpy(rate, &x[3], sizeof h), r = norm(x);
    for (int i = 0, j = 1, k = 2; i < 3; j = k, k = i++) h[i] = x[j] * v[k] - x[k] * v[j];
    for (int i = 0, j = 1, k = 2; i < 3; j = k, k = i++) {
        const double along = (h[j] * x[k] - h[k] * x[j]) / r, z = x[2] / r;
        const double j2 = 1.5 * J2_R2 / (r * r) * ((i == 2 ? 3.0 : 1.0) - 5.0 * z * z);
        const double f = f_rtn_n[0] * x[i] / r + (f_rtn_n[1] * along + f_rtn_n[2] * h[i]) / norm(h);
        rate[3 + i] = f / MASS_KG - MU * x[i] / (r * r * r) * (1.0 + j2);
    }
}

static void runge_kutta(double *x, const double *thrust_rtn_n, double step_s)
{
    double rate[6] = {0}, at[6], sum[6] = {0};
    for (int stage = 0; stage < 4; stage++) {
        for (int i = 0; i < 6; i++) at[i] = x[i] + (stage == 3 ? 1.0 : 0.5) * step_s * rate[i];
        rates(at, thrust_rtn_n, rate);
        for (int i = 0; i < 6; i++) sum[i] += (stage % 3 == 0 ? 1.0 : 2.0) * rate[i];
    }
    for (int i = 0; i < 6; i++) x[i] += step_s * sum[i] / 6.0;
}

/* Returns the least range on the way. A null thrust is a coast. */
static double propagate(world *w, const double *thrust_rtn_n, double until_s)
{
    double least_m = HUGE_VAL, off[3] = {0};
    while (w->time_s < until_s) {
        const double next_s = fmin(w->time_s + 10.0, until_s), *c = w->chief, *d = w->deputy;
        runge_kutta(w->chief, off, next_s - w->time_s);
        runge_kutta(w->deputy, thrust_rtn_n ? thrust_rtn_n : off, next_s - w->time_s);
        least_m = fmin(least_m, norm((double[]){d[0] - c[0], d[1] - c[1], d[2] - c[2]}));
        w->time_s = next_s;
    }
    return least_m;
}

static int begin(const mission *m, world *w)
{
    const ut_elements chief = {m->a_m, 0, 1e-5 + m->eccentricity, 0, m->i_deg * PI / 180.0, 0};
    ut_elements deputy;
    w->time_s = -COAST_S;
    return ut_state_from_elements(&chief, w->chief) || ut_mean_from_osculating(&chief, &deputy) ||
           ut_deputy_from_roe(&deputy, m->start_m, &deputy) ||
           ut_osculating_from_mean(&deputy, &deputy) || ut_state_from_elements(&deputy, w->deputy);
}

/* The sensor: each element has a normal error of sigma_m. */
static int measure(const world *w, double sigma_m, ut_navigation *fix)
{
    const int status = ut_navigation_from_states(w->time_s, w->chief, w->deputy, fix);
    for (int k = 0; k < 72; k++) fix->roe_m[k % 6] += sigma_m * (rand() / (double)RAND_MAX - 0.5);
    return status;
}

/* The flight software. */
static const ut_filter filter = {MASS_KG, {1, 1, 1, 1, 1, 1}, .thrust_scale = 0.03};
static ut_guidance guidance;
static double workspace[UT_GUIDE_WORKSPACE_DOUBLES];

/* A burn whose effect is far off is taken as an accident, and outdates the plan. */
static int navigate(const ut_navigation *navigation, const ut_firing *firing, ut_estimate *estimate)
{
    ut_estimate measured;
    ut_comparison off;
    if (ut_filter_start(&filter, navigation, &measured) ||
        ut_filter_predict(&filter, firing, navigation->time_s, estimate) ||
        ut_filter_compare(&filter, &measured, estimate, &off)) return 1;
    guidance.plan.disturbed |= fabs(off.thrust_sigmas) > 5.0;
    return ut_filter_doubt(fabs(off.thrust_sigmas) > 3.0 ? 1.0 : 0.0, 0.0, estimate) ||
           ut_filter_update(&filter, &measured, estimate);
}

static int guide(const mission *m, double period_s, const ut_estimate *estimate, const double *axis,
                 ut_report *report)
{
    const double now_s = estimate->chief.epoch_s, on_off = m->keep_out_m > 0.0;
    const ut_settings settings = {
        .timing = {.slew_rate_rad_s = PI / 90.0, .safety_s = SAFETY_S, .period_s = period_s},
        .burn_s = UT_WITH_CHOSEN_TIMES ? 0.0 : 0.1 * period_s, .thrust_reserve = 0.03};
    ut_situation now = {
        .request = {.planner = UT_FUEL, .chief = estimate->chief, .end_s = m->orbits * period_s,
                    .max_thrust_n = THRUST_N, .mass_kg = MASS_KG / estimate->state[UT_THRUST_SCALE],
                    .min_thrust_n = on_off * THRUST_N, .min_firing_s = on_off * 30.0,
                    .keep_out_m = m->keep_out_m, .keep_out_margin_m = 10.0, .spread_m_s = 3e-3,
                    .passive_s = on_off * 5.0 * period_s, .safe_from_s = -1e10},
        .tolerance_m = m->tolerance_m, .delta_v_m_s = 10.0, .next_s = now_s, .rested_s = now_s,
        .free_s = now_s + COAST_S, .thrust_axis = {axis[0], axis[1], axis[2]},
        .work = 5e8}; /* 10 s of a Cortex-M7 at 100 MHz and two cycles an instruction */
    memcpy(now.request.roe_m, estimate->state, sizeof now.request.roe_m);
    memcpy(now.request.target_m, m->target_m, sizeof now.request.target_m);
#if UT_ANY_ORBIT
    now.request.ellipse = estimate->ellipse;
#endif
    return ut_guide(&settings, NULL, &now, NULL, NULL, NULL, NULL, NULL, &guidance, report,
                    workspace);
}

/* What the plan in force has in the next slot. */
static ut_firing next_firing(const ut_thrust_slot *slot)
{
    for (const ut_burn *b = guidance.burns; b < &guidance.burns[guidance.plan.burn_count]; b++) {
        const double on_s = fmax(b->start_s, slot->start_s), *f = b->thrust_rtn_n;
        const ut_firing firing = {on_s, fmin(b->end_s, slot->end_s), {f[0], f[1], f[2]}};
        if (on_s < firing.end_s && norm(f) > 0.0) return firing;
    }
    return (ut_firing){slot->end_s, slot->end_s, {0}};
}

static int fly(const mission *m)
{
    world w;
    ut_navigation fix;
    ut_estimate estimate;
    if (begin(m, &w) || measure(&w, 1, &fix) || ut_filter_start(&filter, &fix, &estimate)) return 0;
    const double period_s = 2 * PI * sqrt(pow(fix.chief.a_m, 3) / MU), end_s = m->orbits * period_s;
    double axis[3] = {0, 1, 0}, spent_m_s = 0.0, clear_m = HUGE_VAL, miss_m = 0.0;
    double missed_s = m->missed_orbits > 0.0 ? m->missed_orbits * period_s : HUGE_VAL;
    memset(&guidance, 0, sizeof guidance);
    for (ut_report report; w.time_s < end_s;) {
        if (guide(m, period_s, &estimate, axis, &report) != UT_OK) return 0;
        /* Fire the next slot if it is due. Otherwise coast, but not long if a search is waiting. */
        const ut_thrust_slot *slot = &guidance.slots[0];
        const double due_s = guidance.plan.slot_count > 0 ? slot->start_s - COAST_S : HUGE_VAL;
        const int due = w.time_s > due_s - 1e-3;
        const ut_firing firing = due ? next_firing(slot) : (ut_firing){w.time_s, w.time_s, {0}};
        const double *f = firing.thrust_rtn_n, wait_s = report.finished ? 450.0 : SAFETY_S;
        const int missed = norm(f) > 0.0 && firing.start_s >= missed_s;
        for (int i = 0; norm(f) > 0.0 && i < 3; i++) axis[i] = f[i] / norm(f);
        spent_m_s += missed ? 0.0 : norm(f) * (firing.end_s - firing.start_s) / MASS_KG;
        missed_s = missed ? HUGE_VAL : missed_s;
        propagate(&w, NULL, firing.start_s);
        propagate(&w, missed ? NULL : f, firing.end_s);
        propagate(&w, NULL, due ? slot->end_s : fmin(fmin(due_s, end_s), w.time_s + wait_s));
        world failed = w; /* where it would drift if the thruster failed now */
        clear_m = fmin(clear_m, propagate(&failed, NULL, w.time_s + 5.0 * period_s));
        if (measure(&w, 1.0, &fix) || navigate(&fix, &firing, &estimate)) return 0;
    }
    if (measure(&w, 0.0, &fix)) return 0;
    for (int i = 0; i < 6; i++) miss_m = hypot(miss_m, fix.roe_m[i] - m->target_m[i]);
    printf("%s: ended %.2f m off, for %.4f m/s. ", m->name, miss_m, spent_m_s);
    printf("A loss of thrust would pass the chief at %.1f m.\n", clear_m);
    return miss_m <= m->tolerance_m && clear_m >= m->keep_out_m;
}

int main(int count, char **words)
{
    int failed = 0;
    for (size_t k = 0; k < sizeof missions / sizeof missions[0]; k++) {
        srand(count > 1 ? (unsigned)atoi(words[1]) : 1u);
        if (missions[k].keep_out_m > 0.0 && !(UT_WITH_PASSIVE_SAFETY && UT_WITH_MIN_THRUST)) {
            printf("%s: needs a kernel with --passive-safety and --min-thrust\n", missions[k].name);
        } else if (missions[k].eccentricity > 0.01 && !UT_ANY_ORBIT) {
            printf("%s: needs a kernel with --any-orbit\n", missions[k].name);
        } else if (!fly(&missions[k])) {
            failed = printf("%s: FAILED\n", missions[k].name) > 0;
        }
    }
    return failed;
}
