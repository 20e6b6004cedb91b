/* The deputy's path through a list of burns. */
#ifndef UT_PATH_H
#define UT_PATH_H

#include "dynamics.h"

typedef struct {
    const ut_model *model;
    const ut_request *request;
    const ut_burn *burns;
    int next; /* the first burn that has not ended */
    double time_s;
    double roe_m[6];
} ut_path;

ut_path ut_path_begin(const ut_model *model, const ut_request *request, const ut_burn *burns);

/* Advances to a time that is not earlier than the path's own. */
void ut_path_advance(ut_path *path, double time_s);

void ut_path_position(const ut_path *path, double *position_rtn_m);

#endif
