/* The sizes and names of one run, and where each quantity lies in its particles' records. */
#pragma once
#include "abi/collision_sums.h"
#include "base/names.h"
#include "layout/clock.h"

#include <stdint.h>

enum { MOST_QUANTITIES = 420, NOT_HELD = -1 };

typedef struct {
  const Quantity *quantity;
  int offset; /* or NOT_HELD */
} Place;

/* It lists every quantity and table that gyromap knows, whether or not the run holds it. */
typedef struct {
  Place places[MOST_QUANTITIES];
  const RowTable *row_tables[MOST_ROW_TABLES];
  int place_count, row_table_count;
  int width;        /* of a record */
  int frequent_end; /* from AT_STEPS up to here, every step uses them */
  /* The offsets of the orbit's quantities. A start's polar angle is kept whole, as it was given. */
  int state, turns, start, polar_start, parameters, scales, memory;
} Layout;

typedef struct {
  Names state, observables, own_parameters, inputs, swept;
  Names chart;     /* the two coordinates that are stepped, where the state shows a polar pair */
  Names hidden;    /* the state variables that a time scale adds, which only the checkpoint shows */
  Names angles;    /* the state variables that have a period */
  Names scales;    /* their columns, or none */
  Names integrals; /* the observables whose values follow the turns */
  Names means, axes;  /* what is summed over the ensemble; the second are the histogram's */
  Names backgrounds;  /* that the particles collide with */
  int memory;         /* numbers that the method keeps from step to step */
  int tangent_memory; /* and those that it keeps for a tangent */
  int input_count;    /* with the inverse of a constant omega, which has no names */
  int first_position, positions;
  int stops,
      wall_stop; /* the second is the one that loses particles in a field, if it has a wall */
  bool has_wall;
  bool driven;
  int64_t point_count;
  Rules rules;
  Layout layout;
} Shape;

/* Its bits are in kernels/abi/job.h. A run needs it for stops, sections and starts from formulas.
 */
extern const Quantity UNDEFINED;
/* In the ensemble's statistics. A run holds it if it is given as a start. */
extern const Quantity WEIGHT;
/* The same in the unit of its sweep point, where a kernel adds to sums. */
extern const Quantity RELATIVE_WEIGHT;

/* Once the sizes are set. It begins with the quantities that every run holds. */
void layout_begin(Shape *shape);
void layout_add(Shape *shape, const Quantity *quantity, bool is_held);
void layout_add_rows(Shape *shape, const RowTable *table);
/* Gives the held quantities their offsets. */
void layout_end(Shape *shape);

/* Or NOT_HELD. */
int shape_offset(const Shape *shape, const Quantity *quantity);
int shape_extent(const Shape *shape, Extent extent);
/* The offset of the kth number that a step can change. Those are the ones in REWIND_COPY. */
int shape_changing(const Shape *shape, int k);
/* Of the quantity that has an offset in the record. */
const Place *shape_place(const Shape *shape, int offset);
int shape_row_table(const Shape *shape, const RowTable *table);
/* A held quantity's place among those that are in rows. For NULL, how many there are. */
int shape_row_extra(const Shape *shape, const Quantity *quantity);
/* With no records or points yet. */
BatchView shape_view(const Shape *shape);

static inline int64_t shape_particles(const Shape *s) {
  return s->point_count * s->rules.per_point;
}
static inline bool shape_is_timed(const Shape *s) { return shape_offset(s, &TIME) != NOT_HELD; }
static inline bool shape_has_own_clock(const Shape *s) {
  return shape_offset(s, &REWIND) != NOT_HELD;
}
static inline bool shape_is_weighted(const Shape *s) {
  return shape_offset(s, &WEIGHT) != NOT_HELD;
}
static inline bool shape_has_sums(const Shape *s) { return s->means.count + s->axes.count > 0; }
static inline bool shape_collides(const Shape *s) { return s->backgrounds.count > 0; }
/* Its particles have a kinetic energy, which they take to a wall. */
static inline bool shape_loses_energy(const Shape *s) {
  return s->has_wall && names_find(s->inputs, "mass") >= 0;
}
static inline bool shape_is_polar(const Shape *s) { return s->chart.count > 0; }
static inline int shape_polar_turns(const Shape *s) { return s->layout.turns + s->angles.count; }
static inline int shape_row_turns(const Shape *s) {
  return ROW_STATE + s->state.count + s->observables.count;
}
static inline int shape_row_extras(const Shape *s) {
  return shape_row_turns(s) + shape_extent(s, PER_TURN);
}
static inline int shape_row_width(const Shape *s) {
  return shape_row_extras(s) + shape_row_extra(s, NULL);
}
