/* What the digits of some numbers tell of how they were rounded. */
#pragma once

/* How far apart the rounding of their printing or their type can have moved two of them. */
double rounding_of(int count, const double *numbers);
/* The largest power of ten of which all are multiples, to within `slack`, as they are or over pi.
 */
double roundness(int count, const double *numbers, double slack);
