#pragma once

/* As spline_evaluate(), to order 0, 1 or 2, for a table with two even axes that are not periodic.
 */
void plane_evaluate(const double *tables, int table, int order, const double *point, double *out);
