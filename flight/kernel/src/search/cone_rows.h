/* A slot's cones as half-spaces on its thrust, for the interior-point method. */
#ifndef UT_CONE_ROWS_H
#define UT_CONE_ROWS_H

#include "search/transcription.h"

/* Aims the slots as ut_aim_slots does, and appends their rows to those of the obstacles. */
bool ut_add_cone_rows(const ut_iterate *iterate, const double *roe_m, bool narrows);

#endif
