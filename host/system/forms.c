#include "system/forms.h"

#include "formula/calculus.h"

#include <string.h>

/* omega_ij = d_j theta_i - d_i theta_j, or -B dx^dy. A time scale adds -E dt to the one-form. */
void derive_omega(System *s, const Formula *given) {
  const int n = s->dimension;
  s->omega = NEW(&s->arena, Expr, n * n);
  s->induction = NEW(&s->arena, Expr, n);
  if (given->count == 1) {
    s->omega[n] = given->values[0];
    s->omega[1] = scale(-1, s->omega[n]);
    if (s->scales_time) s->omega[n * n - 2] = number(1), s->omega[n * n - n - 1] = number(-1);
    return;
  }
  Expr *one_form = NEW(&s->arena, Expr, n);
  memcpy(one_form, given->values, (size_t)given->count * sizeof(Expr));
  s->one_form = one_form;
  if (s->scales_time)
    one_form[s->clock_index] = scale(-1, variable(&s->graph, GROUP_A, s->level_index));
  else
    derivative_along(&s->graph, (Binding){GROUP_TIME, 1, (Expr[]){number(1)}}, NO_BINDING, n,
                     s->one_form, s->induction);
  Expr *slopes = NEW(&s->arena, Expr, n * n);
  jacobian(&s->graph, n, n, one_form, slopes);
  for (int i = 0; i < n; i++)
    for (int j = 0; j < i; j++) {
      s->omega[i * n + j] = subtract(&s->graph, slopes[i * n + j], slopes[j * n + i]);
      s->omega[j * n + i] = scale(-1, s->omega[i * n + j]);
    }
}

/* The time and the energy that a time scale adds have a metric of 1. */
Expr *whole_metric(System *s, const Expr *given) {
  const int n = s->dimension, own = s->own_dimension;
  Expr *metric = NEW(&s->arena, Expr, n * n);
  for (int i = 0; i < n; i++)
    for (int j = 0; j < n; j++)
      metric[i * n + j] = i < own && j < own ? given[i * own + j] : number(i == j);
  return metric;
}
