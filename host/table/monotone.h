/* Steffen's cubic through some points (Astronomy and Astrophysics 239, 443, 1990). Between two
 * neighbours it stays between their values, however steep or coarse the data are. */
#pragma once

/* There are at least two points, whose x rises. Writes `parts` points for each cell, and the last.
 */
void refine_monotonically(int count, const double *x, const double *y, int parts, double *fine_x,
                          double *fine_y);
