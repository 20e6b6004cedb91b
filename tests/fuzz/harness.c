/* A board for the fuzzer. "link" feeds standard input to the firmware. "entry" reads raw requests,
 * and calls every public function on arrays of exactly the promised sizes. "navigation",
 * "timing", "pointing" and "guide" do the same for those headers. With -DGUIDED='"mode"', libFuzzer
 * gives the input. */
#define _POSIX_C_SOURCE 200809L /* for fmemopen */
#include <assert.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "angle.h"
#include "board.h"
#include "sine.h"
#include "ut_guide.h"

static FILE *input;

int board_read(void) { return getc(input); }
void board_write(uint8_t byte) { putchar(byte); }
void board_flush(void) {}
uint32_t board_ticks(void) { return 0; }
uint32_t board_tick_hz(void) { return 1; }

/* After planning, one number of the plan is replaced, or moved. */
typedef struct {
    double place, value, added;
} damage;

static void assert_safe(const ut_plan_request *request, const ut_thrust_slot *slots,
                        const ut_result *result, const ut_burn *burns)
{
    assert(result->iterations <= 3 * UT_MAX_ITERATIONS + 50);
    for (int k = 0; k < request->slot_count; k++) {
        const double *f = burns[k].thrust_rtn_n;
        const double size_n = sqrt(f[0] * f[0] + f[1] * f[1] + f[2] * f[2]);
        assert(size_n <= (result->status <= UT_INFEASIBLE ? 1.05 * request->max_thrust_n : 0.0));
        assert(burns[k].start_s >= slots[k].start_s && burns[k].end_s <= slots[k].end_s);
    }
    assert(result->status > UT_INFEASIBLE ||
           ut_check_burns(request, slots, result, burns) == UT_OK);
}

/* The check refuses a result whose figures or verdict are not those of its burns. */
static void misreport(const ut_plan_request *request, const ut_thrust_slot *slots,
                      const double *guess, double *workspace, ut_burn *burns)
{
    ut_result result;
    if (ut_plan_burns(request, slots, guess, &result, burns, workspace) <= UT_INFEASIBLE) {
        ut_result wrong[3] = {result, result, result};
        wrong[0].miss_m += 1.0;
        wrong[1].delta_v_m_s = 2.0 * result.delta_v_m_s + 1.0;
        wrong[2].status = UT_OK;
        assert(ut_check_burns(request, slots, &wrong[0], burns) != UT_OK || result.miss_m > 1e15);
        assert(ut_check_burns(request, slots, &wrong[1], burns) != UT_OK);
        assert(ut_check_burns(request, slots, &wrong[2], burns) != UT_OK || result.miss_m < 1.0);
    }
}

/* In the released layout, with zeros where the input ends early. */
static ut_slot *read_slots(size_t count)
{
    ut_slot *slots = calloc(count, sizeof *slots);
    const size_t got = fread(slots, sizeof *slots, count, input);
    (void)got;
    return slots;
}

static ut_thrust_slot *without_guess(const ut_slot *released, size_t count)
{
    ut_thrust_slot *slots = calloc(count, sizeof *slots);
    for (size_t k = 0; k < count; k++) {
        memcpy(&slots[k], &released[k], sizeof slots[k]);
    }
    return slots;
}

static ut_request as_released(const ut_plan_request *request)
{
    ut_request released;
    memcpy(&released, request, sizeof released);
    for (int i = 0; i < 6; i++) {
        released.target_m[i] = request->free >> i & 1 ? UT_FREE : released.target_m[i];
    }
    return released;
}

/* The released functions give the same bytes. */
static void compare_released(const ut_plan_request *request, const ut_slot *slots,
                             const ut_result *result, const ut_burn *burns, double *workspace)
{
    const ut_request released = as_released(request);
    const size_t size = (size_t)request->slot_count * sizeof *burns;
    ut_burn *own_burns = malloc(size);
    ut_result own;
    ut_sample sample;
    (void)ut_plan(&released, slots, &own, own_burns, workspace);
    assert(memcmp(&own, result, sizeof own) == 0 && memcmp(own_burns, burns, size) == 0);
    assert(own.status > UT_INFEASIBLE || ut_check(&released, slots, &own, burns) == UT_OK);
    assert(ut_predict(&released, burns, 1, &released.end_s, &sample) == UT_OK);
    free(own_burns);
}

static void enter(const ut_plan_request *request, size_t count, const damage *harm)
{
    ut_slot *released = read_slots(count);
    ut_thrust_slot *slots = without_guess(released, count);
    double *guess = calloc(3 * count, sizeof *guess);
    for (size_t k = 0; k < count; k++) {
        memcpy(&guess[3 * k], released[k].guess_rtn_n, sizeof released[k].guess_rtn_n);
    }
    ut_burn *burns = calloc(count, sizeof *burns);
    double *workspace = malloc(UT_WORKSPACE_DOUBLES * sizeof *workspace);
    memset(workspace, 0xFF, UT_WORKSPACE_DOUBLES * sizeof *workspace); /* NaN */

    ut_result result;
    const int32_t status = ut_plan_burns(request, slots, guess, &result, burns, workspace);
    printf("%d\n", (int)status);
    if (status != UT_BAD_REQUEST) {
        assert_safe(request, slots, &result, burns);
    }
    if (status != UT_BAD_REQUEST && request->has_guess && harm->place > 0.7 && !UT_ANY_ORBIT) {
        compare_released(request, released, &result, burns, workspace);
    }
    if (count > 0 && harm->place >= 0.0 && harm->place < 1.0) {
        double *number = &burns[(size_t)(harm->place * (double)count)].start_s;
        number += (size_t)(harm->place * 1e4) % 5;
        *number = harm->value + (harm->added != 0.0 ? *number : 0.0);
    }
    (void)ut_check_burns(request, slots, &result, burns);
    if (status != UT_BAD_REQUEST && harm->place < 0.1) {
        misreport(request, slots, guess, workspace, burns);
    }

    double phi[36], psi[18];
    ut_sample samples[2];
    const double times_s[2] = {harm->value, request->end_s};
    (void)ut_matrices(&request->chief, times_s[0], times_s[1], phi, psi);
    (void)ut_request_matrices(request, times_s[0], times_s[1], phi, psi);
    if (request->slot_count <= (int32_t)count) {
        (void)ut_predict_path(request, burns, 2, times_s, samples);
    }
    free(released);
    free(guess);
    free(slots);
    free(burns);
    free(workspace);
}

static void choose_as_released(const ut_plan_request *request, const ut_slot *interval,
                               const ut_timing *timing, const ut_choice *choice,
                               const ut_thrust_slot *slots, ut_burn *burns, double *workspace)
{
    const ut_request released = as_released(request);
    const ut_slot whole = {interval->start_s, interval->end_s, interval->limit, {0.0}};
    ut_slot *own_slots = malloc(UT_CAPACITY * sizeof *own_slots);
    ut_choice own;
    ut_bound bound;
    assert(ut_choose(&released, &whole, timing, &own, own_slots, burns, workspace) == UT_OK);
    assert(memcmp(&own, choice, sizeof own) == 0);
    for (int k = 0; k < own.slot_count; k++) {
        assert(memcmp(&own_slots[k], &slots[k], sizeof slots[k]) == 0);
        assert(own_slots[k].guess_rtn_n[0] == 0.0);
    }
    assert(ut_limit(&released, &whole, &bound) != UT_BAD_REQUEST);
    free(own_slots);
}

static void choose(const ut_plan_request *request, size_t count, const ut_timing *timing)
{
    ut_slot *released = read_slots(count);
    ut_thrust_slot *intervals = without_guess(released, count);
    ut_thrust_slot *slots = malloc(UT_CAPACITY * sizeof *slots);
    ut_burn *burns = malloc(UT_CAPACITY * sizeof *burns);
    double *workspace = malloc(UT_WORKSPACE_DOUBLES * sizeof *workspace);
    ut_choice choice;
    ut_bound bound;
    if (ut_choose_slots(request, intervals, timing, &choice, slots, burns, workspace) == UT_OK) {
        ut_plan_request on_them = *request;
        ut_result result;
        on_them.slot_count = choice.slot_count;
        on_them.has_guess = 0;
        assert(ut_plan_burns(&on_them, slots, NULL, &result, burns, workspace) != UT_BAD_REQUEST);
        if (count == 1 && !request->has_guess && !UT_ANY_ORBIT) {
            choose_as_released(request, released, timing, &choice, slots, burns, workspace);
        }
    }
    assert(ut_lower_bound(request, intervals, &bound) != UT_OK || bound.delta_v_m_s >= 0.0);
    free(released);
    free(intervals);
    free(slots);
    free(burns);
    free(workspace);
}

static size_t count_of(const ut_plan_request *request)
{
    return (uint32_t)request->slot_count <= UT_CAPACITY ? (size_t)request->slot_count : 0;
}

typedef struct {
    double chief[6], deputy[6];
    ut_elements elements;
    double roe_m[6];
    ut_filter filter;
    ut_firing firing;
    double time_s, accident, lasting, stretch;
} navigation_input;

static void convert(const navigation_input *in)
{
    ut_elements other = in->elements;
    double six[6];
    if (ut_state_from_elements(&in->elements, six) == UT_OK) {
        assert(isfinite(six[0] + six[1] + six[2] + six[3] + six[4] + six[5]));
    }
    (void)ut_osculating_from_mean(&in->elements, &other);
    (void)ut_deputy_from_roe(&in->elements, in->roe_m, &other);
    (void)ut_roe_from_elements(&in->elements, &other, six);
#if UT_ANY_ORBIT
    (void)ut_equatorial_mean_from_osculating(&in->elements, &other);
    (void)ut_equatorial_osculating_from_mean(&in->elements, &other);
    (void)ut_deputy_from_equatorial_roe(&in->elements, in->roe_m, &other);
    (void)ut_equatorial_roe_from_elements(&in->elements, &other, six);
    other.ex = in->accident;
    (void)ut_equatorial_roe_from_elements(&in->elements, &other, six);
#endif
    other.ex = in->accident;
    (void)ut_roe_from_elements(&in->elements, &other, six);
    (void)ut_elements_after(&in->elements, in->time_s, &other);
    /* The entry points never pass these an absurd angle, but they bear one. */
    assert(ut_bounded(ut_phase_of(in->accident).sin + ut_wrapped(in->accident), 5.0));
    (void)ut_angle_of(in->accident, in->accident);
}

static void carry(const navigation_input *in)
{
    const ut_earth earth = {in->accident,
                            7e-4 * in->lasting,
                            {1e-6 * in->stretch, 1e-6 * in->roe_m[0]},
                            {1e-6 * in->roe_m[1], 1e-6 * in->roe_m[2]},
                            {1e-15 * in->roe_m[3], 1e-15 * in->roe_m[4]}};
    double six[6];
    if (ut_state_after(in->chief, in->time_s, six) == UT_OK) {
        assert(isfinite(ut_dot(six, six, 6)));
    }
    if (ut_state_from_earth_fixed(&earth, in->time_s, in->deputy, six) == UT_OK) {
        assert(isfinite(ut_dot(six, six, 6)));
    }
}

static void look_ahead(const navigation_input *in)
{
    const ut_orbit chief = {0.0, in->elements.a_m, in->elements.u_rad, in->elements.i_rad};
    const ut_sun sun = {in->accident,
                        2e-7 * in->lasting,
                        0.1 * in->lasting,
                        {in->accident, 0.0, 0.0},
                        {0.0, in->stretch, 0.0}};
    const ut_station station = {
        {6.4e6 * in->accident, 0.0, 0.0}, {in->stretch, 0.0, 0.0}, in->lasting};
    const ut_lookout lookout = {in->firing.start_s, in->elements, in->firing.end_s,
                                in->time_s < 1e4 ? 10.0 * in->time_s : 1e30, 0.01 * in->lasting};
    ut_reference reference;
    double window_s[2];
    (void)ut_drift_reference(&chief, in->roe_m, in->deputy[0], in->time_s, &reference);
    (void)ut_orbit_at(&chief, in->time_s, &reference.orbit);
    if (!(lookout.end_s - lookout.start_s > 1e5)) {
        assert(ut_next_shadow(&sun, &lookout, window_s) != UT_OK || window_s[0] <= window_s[1]);
        (void)ut_next_contact(&station, &lookout, window_s);
    }
}

static void navigate(const navigation_input *in)
{
    ut_navigation first = {0.0, in->elements, {0.0}}, second = first;
    ut_estimate estimate, measured;
    ut_comparison comparison;
    memcpy(first.roe_m, in->roe_m, sizeof first.roe_m);
    (void)ut_navigation_from_states(in->time_s, in->chief, in->deputy, &second);
    memset(&estimate, 0, sizeof estimate);
    measured = estimate;
    (void)ut_filter_start(&in->filter, &first, &estimate);
    (void)ut_filter_start(&in->filter, &second, &measured);
    (void)ut_filter_predict(&in->filter, &in->firing, in->time_s, &estimate);
    (void)ut_filter_doubt(in->accident, in->lasting, &estimate);
#if UT_ANY_ORBIT
    measured.ellipse.equatorial = in->stretch == 0.0 ? 1.0 : measured.ellipse.equatorial;
#endif
    (void)ut_filter_compare(&in->filter, &measured, &estimate, &comparison);
    ut_impulse_fit fit;
    const ut_firing *part = &in->firing;
    const double *f = part->thrust_rtn_n;
    const ut_known_burn burn = {part->start_s, part->end_s, {f[0], f[1], f[2]}};
    (void)ut_filter_fit_impulse(&in->filter, &measured, &estimate, part->start_s, &fit);
    (void)ut_filter_chief_burn(&in->filter, &burn, in->lasting, &estimate);
    (void)ut_filter_update(&in->filter, &measured, &estimate);
    for (int i = 0; i < UT_STATES; i++) {
        assert(isfinite(estimate.state[i]) && isfinite(estimate.covariance[i][i]));
    }
}

typedef struct {
    ut_pointing pointing;
    ut_deputy deputy;
    ut_firing firing;
    ut_attitude attitude;
    ut_plan_request request;
} pointing_input;

static void point(pointing_input *in)
{
    const ut_thrust_slot whole = {in->request.chief.epoch_s, in->request.end_s, 1.0};
    const ut_attitude before = in->attitude;
    double direction[3];
    ut_bound bound;
    if (ut_point(&in->pointing, &in->deputy, &in->firing, &in->attitude) == UT_OK) {
        assert(ut_bounded(ut_dot(in->attitude.x, in->attitude.y, 3), 1e-6));
        assert(ut_bounded(ut_dot(in->attitude.y, in->attitude.y, 3) - 1.0, 1e-6));
    } else {
        assert(memcmp(&before, &in->attitude, sizeof before) == 0);
    }
    for (int32_t of = UT_NO_RULE; of <= UT_NEIGHBOUR + 1; of++) {
        if (ut_direction_to(&in->pointing, &in->deputy, of, in->firing.end_s, direction) == UT_OK) {
            assert(ut_bounded(ut_dot(direction, direction, 3) - 1.0, 1e-6));
        }
    }
    if (in->request.slot_count == 1) {
        (void)ut_lower_bound_with_rules(&in->request, &whole, &in->pointing,
                                        &in->deputy.navigation.chief, &bound);
    }
}

static void *read_list(int32_t count, size_t entry_bytes)
{
    const size_t known = count > 0 && count <= 64 ? (size_t)count : 0;
    void *list = calloc(known, entry_bytes);
    (void)!fread(list, entry_bytes, known, input);
    return list;
}

/* The two arrays of a formation and the conjunctions, with room for any count that is in range. */
typedef struct {
    ut_neighbour neighbours[UT_MOST_NEIGHBOURS];
    ut_known_burn burns[(UT_MOST_NEIGHBOURS + 1) * UT_MOST_KNOWN_BURNS];
    ut_conjunction conjunctions[UT_MOST_CONJUNCTIONS];
} others;

static others *read_others(void)
{
    others *all = calloc(1, sizeof *all);
    uint8_t counts[3] = {0, 0, 0};
    (void)!fread(counts, 1, 3, input);
    (void)!fread(all->conjunctions, sizeof(ut_conjunction),
                 counts[2] % (UT_MOST_CONJUNCTIONS + 1), input);
    (void)!fread(all->neighbours, sizeof(ut_neighbour), counts[0] % UT_MOST_NEIGHBOURS, input);
    (void)!fread(all->burns, sizeof(ut_known_burn), counts[1], input);
    return all;
}

/* From the state of a call, with the attitude that it holds. */
static void point_among(const ut_settings *settings, const ut_situation *now, const others *all)
{
    const ut_plan_request *request = &now->request;
    const double *x = now->thrust_axis, *y = now->y_axis, epoch_s = request->chief.epoch_s;
    const ut_firing firing = {epoch_s + 100.0, epoch_s + 400.0, {0.0, 1e-3, 0.0}};
    ut_attitude attitude = {{x[0], x[1], x[2]}, {y[0], y[1], y[2]}};
    ut_deputy deputy = {{epoch_s, now->chief, {0.0}}, 3.0, 20.0, request->ellipse.equatorial};
    memcpy(deputy.navigation.roe_m, request->roe_m, sizeof request->roe_m);
    (void)ut_point_among(&settings->pointing, &deputy, &now->formation, all->neighbours, all->burns,
                         &firing, &attitude);
}

/* Each call is repeated while its search is unfinished. No list is longer than 64. */
static void guide(ut_settings *settings)
{
    ut_situation now = {.work = 0.0};
    ut_report report = {.finished = 0};
    ut_guidance *guidance = calloc(1, sizeof *guidance);
    double *workspace = malloc(UT_GUIDE_WORKSPACE_DOUBLES * sizeof *workspace);
    (void)!fread(&now, sizeof now, 1, input);
    (void)!fread(guidance, sizeof *guidance, 1, input);
    int32_t *const counts[3] = {&settings->station_count, &now.window_count, &now.fired_count};
    for (int j = 0; j < 3; j++) {
        *counts[j] = *counts[j] > 64 && *counts[j] <= UT_MOST_ENTRIES ? 0 : *counts[j];
    }
    ut_station *stations = read_list(settings->station_count, sizeof *stations);
    ut_interval *windows = read_list(now.window_count, sizeof *windows);
    ut_interval *fired = read_list(now.fired_count, sizeof *fired);
    others *all = read_others();
    point_among(settings, &now, all);
    now.work = now.work > 5e8 ? 5e8 : now.work;
    for (int call = 0; call < (now.work < 4e6 ? 120 : 12) && !report.finished; call++) {
        const int32_t status = ut_guide(settings, stations, &now, windows, fired, all->neighbours,
                                        all->burns, all->conjunctions, guidance, &report,
                                        workspace);
        assert(status != UT_OK || report.work <= now.work);
        assert(status != UT_OK || guidance->plan.slot_count <= UT_CAPACITY);
        assert(status != UT_OK || guidance->plan.burn_count <= UT_CAPACITY);
    }
    free(stations), free(windows), free(fired), free(all), free(workspace), free(guidance);
}

static void run(const char *mode)
{
    ut_plan_request request;
    if (strcmp(mode, "link") == 0) {
        firmware_main();
    } else if (strcmp(mode, "navigation") == 0) {
        for (navigation_input in; fread(&in, sizeof in, 1, input);) {
            convert(&in);
            carry(&in);
            look_ahead(&in);
            navigate(&in);
        }
    } else if (strcmp(mode, "pointing") == 0) {
        for (pointing_input in; fread(&in, sizeof in, 1, input);) {
            point(&in);
        }
    } else if (strcmp(mode, "guide") == 0) {
        for (ut_settings settings; fread(&settings, sizeof settings, 1, input);) {
            guide(&settings);
        }
    } else if (strcmp(mode, "timing") == 0) {
        for (ut_timing timing; fread(&request, sizeof request, 1, input) &&
                               fread(&timing, sizeof timing, 1, input);) {
            choose(&request, count_of(&request), &timing);
        }
    } else {
        for (damage harm;
             fread(&request, sizeof request, 1, input) && fread(&harm, sizeof harm, 1, input);) {
            enter(&request, count_of(&request), &harm);
        }
    }
}

#ifdef GUIDED
int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    if (size > 0) {
        input = fmemopen((void *)data, size, "rb");
        run(GUIDED);
        fclose(input);
    }
    return 0;
}
#else
int main(int count, char **words)
{
    input = stdin;
    run(count > 1 ? words[1] : "entry");
    return 0;
}
#endif
