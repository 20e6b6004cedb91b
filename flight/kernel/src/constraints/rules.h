/* The pointing rules along a path: where each reference body lies, and the margins. */
#ifndef UT_RULES_H
#define UT_RULES_H

#include "constraints/attitudes.h"
#include "constraints/problem.h"
#include "constraints/thrust_set.h"

/* Multiples of the planning margin, which allows for the next estimate being another. */
#define UT_AIMED 1.0    /* a plan is made with this */
#define UT_ACCEPTED 0.5 /* and checked with this */
#define UT_FLOWN 0.0

struct ut_rules {
    const ut_pointing *pointing;
    ut_elements chief; /* mean, at the model's epoch */
    ut_model model;
    const ut_reference *reference; /* which paths are about, on a long drift; or null */
    double error_m;                /* of the deputy's position */
    ut_attitude attitude;          /* as the body is held now */
    ut_directions *directions;     /* UT_CAPACITY of them, as scratch for the solvers */
    ut_work *work;
    const ut_others *others; /* null for none */
};

/* Of a problem that has some. */
static inline const ut_rules *ut_given_rules(const ut_problem *problem)
{
    const ut_rules *rules = ut_rules_of(problem);
    /*@ assert rules != \null; */ /* Eva: each caller is reached only after a test of that. */
    return rules;
}

/* Takes the model from the chief. False if a value is out of its range. */
bool ut_rules_begin(ut_rules *rules, double epoch_s, double equatorial);

/* Writes the vector to one of enum ut_reference_body: of unit length, or to the chief in metres.
 * roe_m[6] are those of a path. */
void ut_sightline(const ut_rules *rules, int32_t of, double time_s, const double *roe_m,
                  double *sightline);

/* For an attitude that is held from a path's time until end_s. Advances the path. */
void ut_view_along(const ut_rules *rules, ut_path *path, double end_s, double care, ut_view *view);

/* Projects a primer vector on the directions that are allowed for half_s either side of a time,
 * without the rules of neighbours, and returns its squared length. A negative half_s relaxes that
 * to the bands, at any time within it. It may leave *edge as it is. */
double ut_steer_by_rules(const ut_rules *rules, double time_s, const double *roe_m, double half_s,
                         double *primer, ut_edge *edge);

/* Corrects the dual's Hessian for a thrust, of weight alpha, that a cone's surface holds. */
void ut_add_edge(const ut_effect *effect, const ut_edge *edge, double alpha, ut_symmetric *hessian);

double ut_longest_pointed_s(const ut_rules *rules);
bool ut_burns_obey(const ut_problem *problem, const ut_burn *burns);

/* The longest slot whose margins leave most of each cone of the Sun and the Moon, where
 * ut_time_scale is one. The rules may be null. */
static inline double ut_longest_slot_s(const ut_rules *rules)
{
    return UT_IF(UT_WITH_POINTING, rules != NULL ? ut_longest_pointed_s(rules) : 1e30,
                 ((void)rules, 1e30));
}

/* Whether every firing of a plan has an attitude. False if the work runs out. */
static inline bool ut_obeys_rules(const ut_problem *problem, const ut_burn *burns)
{
    (void)burns;
    return ut_rules_of(problem) == NULL ||
           UT_IF(UT_WITH_POINTING, ut_burns_obey(problem, burns), false);
}

double ut_pointed_turn_rad(const ut_rules *rules, double mass_kg, const ut_burn *burn,
                           ut_attitude *attitude);

#endif
