/* Counts the timer's ticks for ut_point at its longest: eight rules, and a long firing. */
#include "board.h"
#include "ut_pointing.h"

int main(void)
{
    const ut_elements chief = {UT_ANY_ORBIT ? 4.5e7 : 6.9e6, 1.0, UT_ANY_ORBIT ? 0.85 : 0.007,
                               0.0, 1.7, 2.0};
    const ut_deputy deputy = {{0.0, chief, {0, -3e5, 0, 90, 0, 90}}, 3.0, 20.0, 0.0};
    ut_pointing pointing = {{1.0, 2e-7, 0.0167, {1, 0, 0}, {0, 0.917, 0.398}}, {1.0, 2.0, 3.0}};
    uint32_t most = 0;
    int failed = 0;
    for (int trial = 0; trial < 64; trial++) {
        const ut_firing firing = {10.0, trial % 2 == 0 ? 100.0 : 1e5, {1e-5, 2e-5, 1e-6 * trial}};
        ut_attitude attitude = {{1, 0, 0}, {0, 1, 0}};
        for (int k = 0; k < UT_MOST_RULES; k++) {
            const double y = (trial >> k & 1) != 0 ? 0.48 : -0.48, z = k < 4 ? 0.64 : -0.64;
            pointing.rules[k] = (ut_rule){{0.6, y, z}, 0.02 * trial, 0.0, 0.0, 1 + k % 4, 1};
        }
        const uint32_t began = board_ticks();
        failed |= ut_point(&pointing, &deputy, &firing, &attitude) == UT_BAD_REQUEST;
        const uint32_t ticks = board_ticks() - began;
        most = ticks > most ? ticks : most;
    }
    printf("%d", (int)most);
    return failed;
}
