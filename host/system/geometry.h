/* The metric of a Hamiltonian system, and the inverses of it and of omega. The metric is the system
 * file's, or sqrt(omega^T omega) in coordinates that are divided by their scales. */
#pragma once
#include "base/limits.h"
#include "formula/matrix.h"
#include "system/system.h"

typedef enum {
  SCALES_NONE,
  SCALES_GIVEN, /* one that is not given is 1, or follows from the file's metric */
  SCALES_CHOSEN /* one that is not given is chosen along a pilot orbit */
} Scaling;

/* Coordinates that omega couples to each other and to no others. */
typedef struct {
  int size, *index;
  Expr margin;     /* positive where omega is regular and oriented as at the particle's start */
  int first_input; /* of the inverse of a constant omega, which the host computes; otherwise 0 */
  /* Of a block of four, in the scales: g = (omega^T omega + pfaffian)/root. Otherwise 0. */
  Expr root, pfaffian, orientation;
} Block;

typedef struct {
  Expr *metric, *inverse_metric, *inverse_omega;
  Expr *scales; /* of the metric; 1 where it has none */
  Scaling scaling;
  Block *blocks;
  int block_count;
  /* A sweep point's inputs are followed by the particle's own, as kernels/particle/in_hand.h
   * lists them.
   */
  int input_count, scale_count, metric_entries;
  bool has_metric; /* without one, only the inverse of omega is set */
  bool given;      /* the system file's metric is in use */
} Geometry;

gyro_status geometry_derive(System *system, bool has_metric, Scaling scaling, Geometry *geometry);
/* A block's part of a matrix over all coordinates. */
Expr *block_part(const Space *whole, const Block *block, const Expr *matrix);
/* g(a, b), given also the covectors omega a and omega b, which can be cheaper than g itself. */
typedef struct {
  const Expr *vector, *lowered;
} Tangent;
Expr geometry_product(const Space *space, const Geometry *geometry, Tangent a, Tangent b);

/* The places of a 4 by 4 matrix's entries above the diagonal. */
extern const int UPPER_ENTRIES[6];
/* sqrt(omega^T omega) in four dimensions, given the size of omega's Pfaffian. */
typedef struct {
  Expr *metric, *inverse, root;
} FourMetric;
FourMetric four_dimensional_metric(const Space *space, const Expr *omega, Expr pfaffian);
Expr four_dimensional_pfaffian(const Space *space, const Expr *omega);

/* Fills in the inverses of the constant blocks, given the parameters in `inputs`. */
gyro_status geometry_complete_inputs(const System *system, const Geometry *geometry,
                                     double *inputs);
/* Whether a parameter enters a constant block, and so cannot differ by particle. */
bool geometry_fixes_parameter(System *system, const Geometry *geometry, int parameter);
/* Checks a metric from the system file near a position. `variant` picks the direction. */
gyro_status geometry_check_metric(const System *system, const double *inputs,
                                  const double *position, double time, int variant);
/* The input after the scales and the metric's entries: INPUT_REACH, of
 * kernels/particle/in_hand.h. */
static inline int geometry_reach(const Geometry *geometry) {
  return geometry->input_count + 1 + geometry->scale_count + geometry->metric_entries;
}
