/* The metric g = sqrt(omega^T omega) of a Hamiltonian system, and the inverses of both. */
#pragma once
#include "base/limits.h"
#include "formula/matrix.h"
#include "system/system.h"

/* Coordinates that omega couples to each other and to no others. */
typedef struct {
  int size, index[MAX_DIMENSION];
  Expr margin;     /* positive where omega is regular and oriented as at the particle's start */
  int first_input; /* of a constant block whose matrices the host computes; otherwise 0 */
  Expr root;       /* of a block of four: g = (omega^T omega + margin)/root; otherwise 0 */
} Block;

typedef struct {
  Expr *metric, *inverse_metric, *inverse_omega;
  Block *blocks;
  int block_count;
  int input_count; /* of a sweep point, with the constant blocks' matrices */
  bool given;      /* by the system file */
} Geometry;

gyro_status geometry_derive(System *system, Geometry *geometry);
/* g(a, b), given also the covectors omega a and omega b, which can be cheaper than g itself. */
typedef struct {
  const Expr *vector, *lowered;
} Tangent;
Expr geometry_product(const Space *space, const Geometry *geometry, Tangent a, Tangent b);
/* Fills in the constant blocks' matrices, given the parameters in `inputs`. */
gyro_status geometry_complete_inputs(const System *system, const Geometry *geometry,
                                     double *inputs);
/* Whether a parameter enters a constant block, and so cannot differ by particle. */
bool geometry_fixes_parameter(System *system, const Geometry *geometry, int parameter);
/* Checks a metric from the system file at one position. */
gyro_status geometry_check_metric(const System *system, const double *inputs,
                                  const double *position);
