/* Station keeping through a burn of the chief. The deputy stays nearest if it gives the same
 * delta-v at the same time, so a weaker thruster starts early and ends late. */
#ifndef UT_FOLLOWING_H
#define UT_FOLLOWING_H

#include "guidance/cycle.h"
#include "model/aims.h"

typedef struct {
    ut_interval firing; /* in which the deputy would do that; beyond any leg if there is no burn */
    double due_s;       /* from then on its plan is made, and no other is flown */
    bool endless;       /* the burn outlasts a plan, and `firing` is only its next part */
    double throttle;    /* the share of the thrust that makes the firing last as long as the burn */
    double swing_m[6];  /* by how much each element strays meanwhile */
} ut_following;

/* For the next burn that has not ended, at the deputy's usable acceleration. */
ut_following ut_next_following(ut_cycle *cycle, double accel_m_s2);

/* The box that the deputy must be in when it starts to follow. */
ut_box ut_box_before(const ut_box *box, const ut_following *following);

/* For the firings: so many times the span of that one, with room to turn. If it is too late to
 * begin on time, it ends as much later. */
ut_interval ut_following_window(const ut_cycle *cycle, const ut_following *following, double width);

/* Writes the trial's request, to end at a time as if the chief had coasted. */
void ut_aim_to_follow(ut_cycle *cycle, const ut_following *following, double end_s);

#endif
