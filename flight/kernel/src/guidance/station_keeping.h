/* Station keeping holds the deputy in its control box, by receding-horizon planning.
 *
 * Nothing fires while the predicted path stays well inside. When it would not, a station-keeping
 * cycle is planned: a few firings within the next orbits, aimed at the end of the longest coast
 * that the box allows. A deputy that drifts back fast from outside is stopped at the centre. */
#ifndef UT_STATION_KEEPING_H
#define UT_STATION_KEEPING_H

#include "guidance/cycle.h"

/* Writes the trial and its rank. False if the attempt can give no plan, or repeats another. */
bool ut_try_keeping(ut_cycle *cycle, const ut_attempt *attempt);

#endif
