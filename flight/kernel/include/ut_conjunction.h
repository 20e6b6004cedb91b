/* unithrust conjunctions: close approaches of other objects, which ut_guide plans round.
 *
 * This header has the conventions and the promises of ut_guidance.h. The ground assesses each
 * message. It finds the ellipse of the encounter plane within which the probability of collision
 * exceeds its limit, and how the miss vector depends on the deputy's relative elements.
 */
#ifndef UT_CONJUNCTION_H
#define UT_CONJUNCTION_H

#include "ut_guidance.h"

#ifdef __cplusplus
extern "C" {
#endif

#define UT_MOST_CONJUNCTIONS 8

/* UT_WITH_AVOIDANCE, for fuel. Vectors lie along the ellipse's axes, from its centre. A covariance
 * is given as xx, xy and yy, each within 1e18. */
typedef struct {
    double time_s;         /* of closest approach; up to 1e8 after the request's epoch */
    double miss_m[2];      /* if the deputy's roe were zero then; within 1e10 */
    double gradient[2][6]; /* of the miss by those elements; within 1e3 */
    double semi_axes_m[2]; /* 1e-3 to 1e7 */
    /* The error of a manoeuvre, as a share of its effect, times the standard deviations that the
     * ellipse spans; up to 10. It enlarges the ellipse as it would the covariance. */
    double burn_error;
    /* Of the predicted miss. A plan keeps three standard deviations of the first as a margin: that
     * part is left when it is too late to fire. The second is the whole, and a shortfall within
     * two standard deviations of the rest waits until the navigation knows better. */
    double final_covariance_m2[3], covariance_m2[3];
} ut_conjunction;

#ifdef __cplusplus
}
#endif

#endif
