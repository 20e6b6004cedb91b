/* unithrust formations: the other satellites, and the burns that they are known to make.
 *
 * This header has the conventions and the promises of ut_guidance.h. ut_guide and ut_point take a
 * ut_formation, with an array of neighbours and one of burns. Either may be null if it is empty.
 */
#ifndef UT_FORMATION_H
#define UT_FORMATION_H

#include "ut_guidance.h"

#ifdef __cplusplus
extern "C" {
#endif

#define UT_MOST_NEIGHBOURS 23
#define UT_MOST_KNOWN_BURNS 32 /* of any one satellite */

/* Another satellite's burn. Those of one satellite are in order, and do not overlap. */
typedef struct {
    double start_s, end_s;    /* within 1e10, and 1 ms to 1e8 s apart */
    double accel_rtn_m_s2[3]; /* constant in its RTN frame; up to 100 long */
} ut_known_burn;

/* UT_WITH_NEIGHBOURS, for fuel: another deputy, as its latest message has it. The request's sphere
 * lies round it too. With passive_s, the two keep clear whichever of them loses its thrust. */
typedef struct {
    double epoch_s;  /* within 1e8 of the request's. None of its burns starts earlier */
    double roe_m[6]; /* about the chief at that time; each within 1e9 */
    double drag_m_s2, radiation_m_s2; /* as in a request: its own less the chief's */
    double until_s;                   /* after this its path is not known, and is not avoided */
    double margin_m;                  /* aimed for beyond the request's margin, to 1e6 */
    double spread_m, spread_m_s;      /* its part of the covariance margin, to 1e6 and 1e3 */
    int32_t first_burn, burn_count;   /* in the array of burns */
} ut_neighbour;

/* All zero for one deputy round a chief that coasts. */
typedef struct {
    int32_t neighbour_count;
    int32_t burn_count;       /* of the whole array */
    int32_t chief_burn_count; /* the first so many are the chief's: they are known forcing */
    int32_t virtual_chief;    /* 1 if it has no sphere, and is no neighbour to a pointing rule */
} ut_formation;

#ifdef __cplusplus
}
#endif

#endif
