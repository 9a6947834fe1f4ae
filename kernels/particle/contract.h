/* What the generated header, system.h, gives the kernels. host/method/source.c writes it.
 *
 *   CONSTANT(NAME, rule)                 a macro that stands for an integer, which obeys the rule
 *   TABLE(NAME, length)                  an array of doubles
 *   GENERATED(name, arrays, outputs)     void name(const real *u, real time, <arrays>, real *out)
 *
 * One that takes no arrays takes no time. `u` holds the uniforms: the factors that stay the same
 * along an orbit. `out` overlaps nothing that is read. Each line is checked when a kernel is
 * compiled, and a test checks that the header holds nothing else. A method, or a part that it uses,
 * states its own in the same way.
 *
 * The arrays of a function that a step calls are of the type `coarse`, and in the units of
 * math/units.h. One that rare work calls too comes in both precisions: see COARSE(). The header may
 * make one of two parts, NAME_delicate() in double precision and NAME_rest(). */
#ifndef GYROMAP_CONTRACT_H
#define GYROMAP_CONTRACT_H
#include "abi/job.h"
#include "math/circular.h"
#include "math/units.h"
#include "math/wide.h"
#include "tables/polygon.h"
#include "tables/spline.h"
#if SINGLE_PRECISION
#include "math/in_single.h"
#include "tables/single_spline.h"
#endif

#include "system.h"

#ifndef __cplusplus
#define static_assert _Static_assert
#endif
#define CONSTANT(name, rule) static_assert((name) >= 0 && (rule), #name " breaks its rule: " #rule)
#define SWITCH(name) static_assert((name) == 0 || (name) == 1, #name " must be 0 or 1")
#define GENERATED(name, arrays, outputs)                                                           \
  static_assert(name##_ARRAYS == (arrays) && name##_OUTPUTS == (outputs),                          \
                #name "() must take " #arrays " arrays and give " #outputs " values")
/* int name(int i), for each i below `length` */
#define LIST(name, length) static_assert(name##_LENGTH == (length), #name " must list " #length)
#define TABLE LIST

#if !defined(METHOD_FILE) || !defined(FORMULA)
#error "METHOD_FILE names the method's file, and FORMULA says whether formulas are inlined"
#endif

/* ---- Sizes ---- */

CONSTANT(STATE, STATE > 0);          /* variables, with any that the method adds */
CONSTANT(FLOWING, FLOWING <= STATE); /* the first ones: those of the flow */
CONSTANT(POSITIONS, POSITIONS > 0);  /* the coordinates, or the slow positions */
CONSTANT(FIRST_POSITION, FIRST_POSITION + POSITIONS <= FLOWING);
CONSTANT(FAST_VARIABLES, FAST_VARIABLES < STATE); /* which oscillate about a slow manifold */
CONSTANT(FIRST_FAST, FIRST_FAST + FAST_VARIABLES <= STATE);
CONSTANT(UNKNOWNS, UNKNOWNS > 0 && UNKNOWNS <= STATE); /* variables that a step works on together */
CONSTANT(MEMORY, true); /* numbers that the method keeps from step to step, besides the state */
CONSTANT(TANGENT_MEMORY, true); /* and that it keeps for a tangent */
CONSTANT(OBSERVABLES, true);
CONSTANT(INTEGRALS, INTEGRALS <= OBSERVABLES); /* along the orbit; they follow the turns */
CONSTANT(ANGLES, ANGLES <= POSITIONS);         /* positions that have a period */
LIST(angle_index, ANGLES);                     /* in the state */
SWITCH(POLAR); /* the first two coordinates have a polar angle, whose turns are counted too */
CONSTANT(BLOCKS, 2 * BLOCKS <= POSITIONS); /* of coordinates that omega couples */
CONSTANT(SCALES, SCALES == 0 || SCALES == POSITIONS);
CONSTANT(INPUTS, INPUTS >= INPUT_PARAMETERS); /* of a sweep point */
CONSTANT(OWN_PARAMETERS, true);               /* those of them that differ by particle */
LIST(own_parameter, OWN_PARAMETERS);

/* ---- The record and the diagnostics ----
 *
 * AT_NAME is the offset of each quantity that the run holds, and NAME_ROWS the number of each table
 * of rows. loop/hooks.h states the lists ON_START() and so on. host/diagnostic/header.c writes this
 * part. */

CONSTANT(FREQUENT_END,
         FREQUENT_END <= AT_STATE); /* from AT_STEPS up to here, every step uses them */

CONSTANT(ROW_EXTRAS, true); /* what diagnostics add to each row, at the offsets AT_ROW_NAME */

/* ---- Options ---- */

SWITCH(DISCRETE);    /* the system is a map: it has no energy, and its image stands for Y */
SWITCH(DRIVEN);      /* the dynamics depend on time */
SWITCH(TIMED);       /* the record holds the times, which are not just steps times dt */
SWITCH(ADAPTS);      /* by --step-error */
SWITCH(SCALES_TIME); /* by time_scale: see loop/scaled_steps.h */
SWITCH(PACED);       /* an operator sets each particle's dt: see loop/paced_steps.h */
#define OWN_CLOCK (ADAPTS || SCALES_TIME || PACED)
CONSTANT(CLOCK_INDEX, CLOCK_INDEX < STATE); /* then, in the state: the time since the step began */
CONSTANT(LEVEL_INDEX, LEVEL_INDEX < STATE); /* and the energy that is its partner */
CONSTANT(OWN_POSITIONS, OWN_POSITIONS <= POSITIONS); /* without those */
SWITCH(ROTATES);                                     /* a step turns the fast variables by theta0 */
SWITCH(HAS_INVARIANT);                               /* the method has one of its own */
SWITCH(WATCHES_A_FORMULA);                           /* in place of that */
SWITCH(WATCHES_THE_ACTION);
SWITCH(ACTION_OF_MAP);           /* the action is taken, and is the map's and not the flow's */
SWITCH(STATISTICS);              /* the energy and the invariant are measured at every step */
SWITCH(HAS_TOLERANCE);           /* some tolerance is above round-off */
SWITCH(SLOW_START);              /* --start-velocity slow */
SWITCH(CARRIES_TANGENT);         /* by --chaos: see tangent.h */
SWITCH(SMALL_SYSTEM);            /* a step fits in the registers */
CONSTANT(SINGLE_UNIFORMS, true); /* of solvers/single_newton.h, or 0 */
SWITCH(LIFTS_ZEROS);             /* some formula reads INPUT_LIFTED_ZERO */
CONSTANT(STOPS, true);
CONSTANT(SECTIONS, true);
LIST(section_winds, SECTIONS); /* 1 where it is crossed at every whole number: see triggers.h */
LIST(stop_polygon, STOPS);     /* 1 more than the table, where it is a polygon's distance; or 0 */
LIST(has_phase, STOPS + SECTIONS); /* 1 where a stop or section holds a sine or its like */

/* ---- Uniforms, in the order of their first use ---- */

CONSTANT(UNIFORMS, UNIFORMS > 0);
CONSTANT(STEPPING_UNIFORMS, STEPPING_UNIFORMS <= UNIFORMS);        /* that a whole step reads */
CONSTANT(LEADING_UNIFORMS, LEADING_UNIFORMS <= STEPPING_UNIFORMS); /* that step_solve() reads */
GENERATED(prepare, 1, UNIFORMS); /* (state); it takes the inputs in place of `u` */
GENERATED(settings, 0, SETTING_COUNT);

#if SINGLE_PRECISION
CONSTANT(UNITS, UNITS > STATE);
CONSTANT(PACKED_SINGLES, true);
/* As prepare(): each unit and its inverse, and then the uniforms in single precision */
GENERATED(prepare_singles, 1, 2 * UNITS + PACKED_SINGLES);
/* (the sizes of the state's variables): how large a step may make each */
GENERATED(size_guides, 1, STATE);
#endif

#ifdef shared_core_OUTPUTS
GENERATED(shared_core, 1, shared_core_OUTPUTS); /* which only the header's own functions call */
#endif

/* ---- After each step ---- */

GENERATED(observe_dynamics, 1,
          SEEN_OBSERVABLES);            /* (state): omega's least margin, H, the invariant */
GENERATED(periods, 0, 2 * ANGLES);      /* and then their inverses */
GENERATED(observables, 2, OBSERVABLES); /* (state, turns) */
#if WATCHES_A_FORMULA
GENERATED(invariant_formula, 2, 1); /* (state, turns) */
#endif
GENERATED(stops, 2, STOPS);       /* (state, turns): positive where one holds */
GENERATED(sections, 2, SECTIONS); /* (state, turns) */
GENERATED(section_laps, 1,
          SECTIONS); /* (turns): the whole number that they add to one that winds */
/* (state, turns, Y): for each stop and then each section, what job.h lists */
GENERATED(trends, 3, (TREND_WIDTH * (STOPS + SECTIONS)));

#if SCALES_TIME
GENERATED(time_rate, 1, 1); /* (state): dt times the time scale */
#endif

/* ---- At the start ---- */

/* (state): the fast variables at rest, then the change in the first that is a unit distance */
GENERATED(fast_at_rest, 1, FAST_VARIABLES + 1);
GENERATED(file_scales, 1, SCALES); /* (state): 0 where the system file gives none */

/* ---- Looking at the flow ---- */

GENERATED(resolved_flow, 1, FLOWING); /* (state): Y, dt times the flow that a step must resolve */
/* (state, direction): the derivatives along it of Y and of H, and the second of H */
GENERATED(flow_change, 2, FLOWING + 2);
GENERATED(landmarks, 1, LANDMARK_MARGINS + BLOCKS); /* (state) */

/* ---- The metric ---- */

SWITCH(HAS_METRIC);
SWITCH(CHOOSES_SCALES);                             /* along a pilot orbit */
CONSTANT(COUPLED_BLOCKS, COUPLED_BLOCKS <= BLOCKS); /* of four coordinates */
LIST(coupled_index, 4 * COUPLED_BLOCKS);
CONSTANT(CONSTANT_BLOCKS, CONSTANT_BLOCKS <= BLOCKS); /* of more than four */
LIST(constant_block_size, CONSTANT_BLOCKS);
CONSTANT(LARGEST_CONSTANT_BLOCK, LARGEST_CONSTANT_BLOCK <= POSITIONS);
CONSTANT(METRIC_ENTRIES, !METRIC_ENTRIES == !CONSTANT_BLOCKS); /* of their metrics and inverses */
#if CONSTANT_BLOCKS
GENERATED(constant_forms, 0, METRIC_ENTRIES); /* each one's omega and its inverse, in the scales */
#endif
#if CHOOSES_SCALES && COUPLED_BLOCKS
GENERATED(block_forms, 1, (COUPLED_BLOCKS * BLOCK_FORM)); /* (state) */
/* (a block's form and DY, its scales): see refine.h; then the slopes by the scales' logarithms */
GENERATED(roughness, 2, 5);
#endif

#endif
