/* The methods. Each is a description, in a file of this folder, and a file in kernels/. */
#pragma once
#include "method/model.h"

/* The one-form that a map preserves is (theta(position) + excess) . d position. Both are formulas
 * of the state, and the first is linear. Its action is given in the unit. */
typedef struct {
  const Expr *position, *excess;
  Expr unit;
} MapForm;

typedef struct {
  const char *name, *kernel_file, *summary;
  const SystemKind *only_for; /* or NULL for any that has a flow */
  bool rotates, implicit;     /* whether theta0 and the tolerance mean anything */
  bool excludes_half_turn;    /* as theta0 */
  bool has_metric;
  bool lean_flow;  /* it takes the cheapest form of the flow, which would change a released method's
                      bits */
  bool takes_hbar; /* apart from dt */
  bool takes_order;      /* from --order */
  bool estimates_error;  /* so it takes --step-error */
  bool lacks_slow_start; /* though it has fast variables */
  bool starts_at_rest;   /* unless they are given, only its errors drive those */
  bool stops_short;      /* its solve leaves out the last correction, which damps by a last bit */
  bool may_resonate;     /* its rotation keeps a long step stable only away from resonances */
  int order;             /* or its default */
  const char *partner_format; /* of the variables that it adds, where they are not the system's v */
  double largest_error;       /* of the energy that is trusted, over the energies in play */
  /* Adds the constants and functions that its kernel file states, and fills in the model. */
  void (*derive)(Model *model);
  void (*derive_tangent)(Model *model);          /* likewise, for --chaos: see tangent.h */
  MapForm (*invariant_form)(const Model *model); /* if it rotates, and is for a system with omega */
} Method;

/* The first that suits a kind of system is its default. */
#define EACH_METHOD(X) X(LORENTZ) X(FAST_SLOW) X(GALERKIN) X(GAUSS) X(RK8) X(MIDPOINT) X(RK4) X(MAP)

#define DECLARE_METHOD(id) extern const Method id##_METHOD;
EACH_METHOD(DECLARE_METHOD)
