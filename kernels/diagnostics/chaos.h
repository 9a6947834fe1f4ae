/* The Lyapunov exponent and the mean MEGNO, from the growth L of the logarithm of a tangent's
 * length over a time t:
 *
 *   lyapunov = L/t,    megno = (1/t) int Y ds,    Y(s) = (2/s) int r dL(r)
 *
 * GROWTH is L, GROWTH_TIME is t, GROWTH_MOMENT is int r dL, and MEGNO_INTEGRAL is int Y ds.
 * LOG_NORM is the logarithm of the length of the tangent that is stored. */
#ifndef GYROMAP_CHAOS_H
#define GYROMAP_CHAOS_H
#include "diagnostics/diagnostic.h"
#include "particle/survey.h"
#include "particle/tangent.h"

/* (state, a change of the flow's variables): the change of the whole start. Last comes the move of
 * a position that a unit of the method's own variable stands for. */
GENERATED(first_tangent, 2, STATE + 1);
GENERATED(given_sizes, 1, POSITIONS); /* (state): those of [scales], or 0 */

#define ROOT_OF_TWO 1.4142135623730951
#define LOG_OF_TWO 0.6931471805599453
#define GOLDEN_SHARE 0.6180339887498949

FUNCTION bool is_of_clock(int i) { return SCALES_TIME && (i == CLOCK_INDEX || i == LEVEL_INDEX); }

/* Each size gains what the others do to its variable while the motion turns by a radian. */
FUNCTION void pass_on_sizes(const Walk *w, real rate, real *size) {
  real moves[FLOWING];
  EACH_ROLLED (i, FLOWING) moves[i] = is_of_clock(i) ? splat(0) : size[i] / rate;
  add_effects_of_moves(w->u, w->time, w->state, moves, size);
}

FUNCTION void set_known_sizes(const Walk *w, real *size) {
  real period[2 * ANGLES + 1], given[POSITIONS];
  periods(w->u, period);
  EACH_TERM (a, ANGLES) size[angle_index(a)] = period[a] * (1 / FULL_TURN);
  given_sizes(w->u, w->time, w->state, given);
  EACH_ROLLED (i, POSITIONS) assign(less(splat(0), given[i]), &size[FIRST_POSITION + i], given[i]);
}

/* The size of each variable, which changes with its unit. Unless it is given, an angle's is a
 * radian, and any other's is its value together with its swing. Among variables that rest at 0 and
 * that no other drives, only the ratios of the sizes matter. */
SEPARATE_FUNCTION void find_sizes(const Walk *w, real *size) {
  const real found = w->found.rate,
             rate = choose(both(less(splat(0), found), is_finite(found)), found, splat(1));
  EACH_ROLLED (i, FLOWING) size[i] = special_hypot(w->state[i], w->flow[i] / rate);
  if (FAST_VARIABLES && FIRST_FAST == 0)
    size[0] = size[1] = special_hypot(w->state[0], w->state[1]);
  set_known_sizes(w, size);
  pass_on_sizes(w, rate, size);
  set_known_sizes(w, size);
  EACH_ROLLED (i, FLOWING) {
    if (!any(equal(size[i], splat(0)))) continue;
    real more[FLOWING];
    copy_reals(FLOWING, size, more);
    pass_on_sizes(w, rate, more);
    assign(equal(size[i], splat(0)), &size[i],
           choose(less(splat(0), more[i]), more[i], unit_of(w->u, i)));
  }
}

FUNCTION real squared_length(const Particles *p, const real *tangent) {
  real weighted[STATE];
  EACH (i, STATE) weighted[i] = QUANTITY_AT(p, NORM_WEIGHTS, i) * tangent[i];
  return real_squared_length(STATE, weighted);
}

/* The first direction is the same for all particles, and has no symmetry. */
FUNCTION void chaos_start(Particles *p, const Job *job, mask where, const real *seen) {
  Walk w;
  real size[STATE], direction[FLOWING], tangent[STATE + 1];
  walk_begin(&w, p);
  find_sizes(&w, size);
  EACH_ROLLED (i, FLOWING) {
    const int own = i - (SCALES_TIME && i > CLOCK_INDEX);
    const real share = 0.5 + special_fraction(splat((own + 1) * GOLDEN_SHARE));
    direction[i] = is_of_clock(i) ? splat(0) : share * size[i];
  }
  first_tangent(w.u, w.time, w.state, direction, tangent);
  EACH (i, STATE) {
    const int of = i < FLOWING ? i : i - FLOWING;
    QUANTITY_AT(p, NORM_WEIGHTS, i) =
        is_of_clock(of) ? splat(0) : (i < FLOWING ? splat(1) : tangent[STATE]) / size[of];
  }
  const real length = real_sqrt(squared_length(p, tangent));
  EACH (i, STATE) QUANTITY_AT(p, TANGENT, i) = tangent[i] / length;
}

/* Under a time scale the neighbour is at another time, and is moved back along the flow. A last
 * step, which is cut short, takes its share of the tangent's change. */
FUNCTION real next_squared_length(Particles *p) {
#if SCALES_TIME
  real tangent[STATE];
  coarse flow[FLOWING];
  EACH (i, STATE) {
    real *next = &p->next_tangent[i];
    *next = tangent[i] = real_fma(p->span - 1.0, *next - QUANTITY_AT(p, TANGENT, i), *next);
  }
  COARSE(resolved_flow)(p->u, next_time(p), BY_PRECISION(p->next, COARSE_STATE(p)), flow);
  const real lead = tangent[CLOCK_INDEX] / from_unit(p->u, CLOCK_INDEX, flow[CLOCK_INDEX]);
  EACH (i, FLOWING) tangent[i] = real_fnma(lead, from_unit(p->u, i, flow[i]), tangent[i]);
  return squared_length(p, tangent);
#else
  return squared_length(p, p->next_tangent);
#endif
}

/* Half the logarithm of a number within a factor of sqrt(2) of 1, by the series of atanh. A
 * library's would take as long as a whole step of a small system. */
FUNCTION real half_log_near_one(real a) {
  enum { TERMS = 9 };
  const real s = (a - 1.0) / (a + 1.0);
  real sum = splat(1.0 / (2 * TERMS - 1));
  EACH_TERM (k, TERMS - 1) sum = real_fma(sum, s * s, splat(1.0 / (2 * (TERMS - k) - 3)));
  return s * sum;
}

/* Takes the next tangent, times a power of two that brings its length near 1. Returns by how much
 * the logarithm of that length has grown. */
FUNCTION real renormalise(Particles *p) {
  const real square = next_squared_length(p), exponent = exponent_of(ROOT_OF_TWO * square),
             doublings = real_floor(0.5 * exponent), factor = power_of_two(-doublings),
             log_length = real_fma(exponent, splat(0.5 * LOG_OF_TWO),
                                   half_log_near_one(square * power_of_two(-exponent))),
             gain = log_length - QUANTITY(p, LOG_NORM);
  assign(p->live, &QUANTITY(p, LOG_NORM), real_fnma(doublings, splat(LOG_OF_TWO), log_length));
  EACH (i, STATE) assign(p->live, &QUANTITY_AT(p, TANGENT, i), factor * p->next_tangent[i]);
#if TANGENT_MEMORY
  EACH_OF_MANY (i, TANGENT_MEMORY)
    assign(p->live, &QUANTITY_AT(p, VARIED_MEMORY, i), factor * p->next_tangent[STATE + i]);
#endif
  return gain;
}

/* Both integrals take the midpoint rule. */
FUNCTION void chaos_step(Particles *p, const Job *job, const Step *step) {
  const real gain = renormalise(p), duration = real_abs(time_elapsed(p)),
             middle = real_fma(splat(0.5), duration, QUANTITY(p, GROWTH_TIME)),
             moment = QUANTITY(p, GROWTH_MOMENT), next_moment = real_fma(middle, gain, moment);
  assign(p->live, &QUANTITY(p, GROWTH), QUANTITY(p, GROWTH) + gain);
  assign(p->live, &QUANTITY(p, GROWTH_TIME), QUANTITY(p, GROWTH_TIME) + duration);
  assign(p->live, &QUANTITY(p, GROWTH_MOMENT), next_moment);
  assign(p->live, &QUANTITY(p, MEGNO_INTEGRAL),
         real_fma(moment + next_moment, duration / middle, QUANTITY(p, MEGNO_INTEGRAL)));
}

/* On a regular orbit the derivative has a Jordan block, whose eigenvalues an error e moves by
 * sqrt(e). So rounding adds a growth of about that in each radian of the motion. */
#define NOTABLE_FALSE_GROWTH 2.5 /* from about here on, it was seen to spoil MEGNO */
#define CLEAR_OF_ROUNDING 8.0    /* times that estimate; the most that was seen is 3 */
FUNCTION mask may_be_rounding(const Particles *p) {
  const real false_growth =
      real_sqrt(splat(COARSE_EPSILON)) * capped_step_angle(p) * QUANTITY(p, STEPS);
  return both(less(splat(NOTABLE_FALSE_GROWTH), false_growth),
              less(real_abs(QUANTITY(p, GROWTH)), CLEAR_OF_ROUNDING * false_growth));
}

/* A map may take the tangent to 0, and its exponent is then minus infinity. */
FUNCTION void chaos_end(Particles *p, const Job *job, mask where) {
  real size = splat(0);
  EACH (i, STATE) size += real_abs(QUANTITY_AT(p, TANGENT, i));
  const real time = choose(may_be_rounding(p), splat(NOT_A_NUMBER), QUANTITY(p, GROWTH_TIME));
  const mask has_vanished = equal(size, splat(0));
  assign(where, &QUANTITY(p, LYAPUNOV),
         choose(has_vanished, splat(-UNBOUNDED), QUANTITY(p, GROWTH) / time));
  assign(where, &QUANTITY(p, MEGNO),
         choose(has_vanished, splat(-UNBOUNDED), QUANTITY(p, MEGNO_INTEGRAL) / time));
}

#endif
