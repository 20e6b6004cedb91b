/* Station keeping holds the deputy in its control box, by receding-horizon planning.
 *
 * Nothing fires while the predicted path stays well inside. When it would not, a station-keeping
 * cycle is planned: a few firings within the next orbits, aimed at the end of the longest coast
 * that the box allows. */
#ifndef UT_STATION_KEEPING_H
#define UT_STATION_KEEPING_H

#include "guidance/cycle.h"

/* Whether the remaining firings, if any, hold the box until new ones could take effect. */
bool ut_box_is_held(ut_cycle *cycle);

/* Writes the trial and its rank. False if the attempt can give no plan, or repeats another. */
bool ut_try_keeping(ut_cycle *cycle, const ut_attempt *attempt);

#endif
