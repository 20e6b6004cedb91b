/* A board for the fuzzer. "link" feeds standard input to the firmware. "entry" reads raw requests,
 * and calls every public function on arrays of exactly the promised sizes. */
#include <assert.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "board.h"

int board_read(void) { return getchar(); }
void board_write(uint8_t byte) { putchar(byte); }
void board_flush(void) {}
uint32_t board_ticks(void) { return 0; }
uint32_t board_tick_hz(void) { return 1; }

/* After planning, one number of the plan is replaced, or moved. */
typedef struct {
    double place, value, added;
} damage;

static void assert_safe(const ut_request *request, const ut_slot *slots, const ut_result *result,
                        const ut_burn *burns)
{
    assert(result->iterations <= UT_MAX_ITERATIONS);
    for (int k = 0; k < request->slot_count; k++) {
        const double *f = burns[k].thrust_rtn_n;
        const double size_n = sqrt(f[0] * f[0] + f[1] * f[1] + f[2] * f[2]);
        assert(size_n <= (result->status <= UT_INFEASIBLE ? 1.05 * request->max_thrust_n : 0.0));
        assert(burns[k].start_s >= slots[k].start_s && burns[k].end_s <= slots[k].end_s);
    }
    assert(result->status > UT_INFEASIBLE || ut_check(request, slots, result, burns) == UT_OK);
}

static void enter(const ut_request *request, size_t count, const damage *harm)
{
    ut_slot *slots = malloc(count * sizeof *slots);
    ut_burn *burns = calloc(count, sizeof *burns);
    double *workspace = malloc(UT_WORKSPACE_DOUBLES * sizeof *workspace);
    const size_t got = fread(slots, sizeof *slots, count, stdin);
    assert(got == count);
    memset(workspace, 0xFF, UT_WORKSPACE_DOUBLES * sizeof *workspace); /* NaN */

    ut_result result;
    const int32_t status = ut_plan(request, slots, &result, burns, workspace);
    printf("%d\n", (int)status);
    if (status != UT_BAD_REQUEST) {
        assert_safe(request, slots, &result, burns);
    }
    if (count > 0) {
        double *number = &burns[(size_t)(harm->place * (double)count)].start_s;
        number += (size_t)(harm->place * 1e4) % 5;
        *number = harm->value + (harm->added != 0.0 ? *number : 0.0);
    }
    (void)ut_check(request, slots, &result, burns);

    double phi[36], psi[18];
    ut_sample samples[2];
    const double times_s[2] = {harm->value, request->end_s};
    (void)ut_matrices(&request->chief, times_s[0], times_s[1], phi, psi);
    if (request->slot_count <= (int32_t)count) {
        (void)ut_predict(request, burns, 2, times_s, samples);
    }
    free(slots);
    free(burns);
    free(workspace);
}

int main(int count, char **words)
{
    ut_request request;
    damage harm;
    if (count > 1 && strcmp(words[1], "link") == 0) {
        firmware_main();
    }
    while (fread(&request, sizeof request, 1, stdin) && fread(&harm, sizeof harm, 1, stdin)) {
        enter(&request, (uint32_t)request.slot_count <= UT_CAPACITY ? (size_t)request.slot_count : 0,
              &harm);
    }
    return 0;
}
