/* Counts the timer's ticks for ut_point at its longest: eight rules, and a long firing.
 * With neighbours there are two, and all three other satellites burn as often as they may. */
#include "board.h"
#include "ut_pointing.h"

int main(void)
{
    const ut_elements chief = {UT_ANY_ORBIT ? 4.5e7 : 6.9e6, 1.0, UT_ANY_ORBIT ? 0.85 : 0.007,
                               0.0, 1.7, 2.0};
    const ut_deputy deputy = {{0.0, chief, {0, -3e5, 0, 90, 0, 90}}, 3.0, 20.0, 0.0};
    ut_pointing pointing = {{1.0, 2e-7, 0.0167, {1, 0, 0}, {0, 0.917, 0.398}}, {1.0, 2.0, 3.0}};
    const ut_formation formation = {2 * UT_WITH_NEIGHBOURS, UT_MOST_KNOWN_BURNS,
                                    UT_MOST_KNOWN_BURNS * UT_WITH_NEIGHBOURS, 0};
    const ut_neighbour one = {0.0, {0, -2e5, 0, 0, 50, 0}, 0, 0, 1e9, 1, 1, 0, 0,
                              UT_MOST_KNOWN_BURNS};
    const ut_neighbour neighbours[2] = {one, one};
    ut_known_burn burns[UT_MOST_KNOWN_BURNS];
    uint32_t most = 0;
    int failed = 0;
    for (int trial = 0; trial < 64; trial++) {
        const ut_firing firing = {10.0, trial % 2 == 0 ? 100.0 : 1e5, {1e-5, 2e-5, 1e-6 * trial}};
        ut_attitude attitude = {{1, 0, 0}, {0, 1, 0}};
        for (int k = 0; k < UT_MOST_RULES; k++) {
            const double y = (trial >> k & 1) != 0 ? 0.48 : -0.48, z = k < 4 ? 0.64 : -0.64;
            pointing.rules[k] = (ut_rule){{0.6, y, z}, 0.02 * trial, 0.0, 0.0, 1 + k % 4, 1};
        }
        for (int k = 0; k < UT_MOST_KNOWN_BURNS; k++) {
            const double span_s = firing.end_s / UT_MOST_KNOWN_BURNS;
            burns[k] = (ut_known_burn){k * span_s, (k + 0.9) * span_s, {0.0, 1e-9, 1e-9}};
        }
        const uint32_t began = board_ticks();
        const int32_t status = UT_WITH_NEIGHBOURS
                                   ? ut_point_among(&pointing, &deputy, &formation, neighbours,
                                                    burns, &firing, &attitude)
                                   : ut_point(&pointing, &deputy, &firing, &attitude);
        failed |= status == UT_BAD_REQUEST;
        const uint32_t ticks = board_ticks() - began;
        most = ticks > most ? ticks : most;
    }
    printf("%d", (int)most);
    return failed;
}
