/* Angles from components, and angles brought within one turn. */
#ifndef UT_ANGLE_H
#define UT_ANGLE_H

#include "numerics/arithmetic.h"

/* atan2, within a few last bits. The origin has the angle 0. */
double ut_angle_of(double y, double x);

/* The same angle in (-pi, pi]. For |angle| up to 1e9. */
double ut_wrapped(double angle_rad);

#endif
