/* The invariant to all orders of a nearly-periodic map, which rotates by about theta0 in a step.
 *
 * A trial orbit goes both ways from the point. Its phases are not commensurate, so the harmonics of
 * the loop are demodulated: z_n exp(-i k n theta0) passes through a windowed sinc. A shorter window
 * about a later step gives a rougher value, which also shows what the action varies by. */
#ifndef GYROMAP_MAP_ACTION_H
#define GYROMAP_MAP_ACTION_H
#include "invariants/loop_integral.h"
#include "methods/method.h"

TABLE(PHASE_COSINE, PHASES);

enum { HARMONICS = 2, PARTS = 1 + 2 * HARMONICS };
/* The second harmonic is kept where the gaps to its neighbours are this share of the first's. */
#define CLEAR_SHARE 0.75
#define ROUGH_SHARE 0.75 /* of the window */

typedef struct {
  real middle, reach; /* in steps */
  double decay;       /* the window falls to exp(-decay) at its ends */
  /* The weighted sums of 1, and of the offsets times 1, then cos and sin of each harmonic. */
  real weight, sum[PARTS][STATE];
} Filter;

/* The distance of an angle from a whole number of turns. */
FUNCTION real gap_at(real angle) {
  return real_abs(real_fnma(real_floor(angle * (1 / FULL_TURN) + 0.5), splat(FULL_TURN), angle));
}

/* A steeper window lets less through, and needs more turns to fall within the gap. */
FUNCTION double decay_for(double turns) {
  return turns < 12 ? 2 * turns : turns < 16 ? 24 : turns < 21 ? 1.5 * turns : 32;
}

/* The window is the exponential of a semicircle, which is as good as Kaiser's and is cheaper. */
SEPARATE_FUNCTION void add_sample(Filter *f, mask where, real step, real cutoff, const real *wave,
                                  const real *offset) {
  const real apart = step - f->middle, x = apart / f->reach, room = real_fnma(x, x, splat(1));
  const real sinc = choose(equal(apart, splat(0)), cutoff, called_sin(cutoff * apart) / apart),
             weight = sinc * called_exp(f->decay * (real_sqrt(real_abs(room)) - 1.0));
  where = both(where, at_most(splat(0), room));
  assign(where, &f->weight, f->weight + weight);
  EACH_ROLLED (part, PARTS) {
    EACH (i, STATE)
      assign(where, &f->sum[part][i], real_fma(weight * wave[part], offset[i], f->sum[part][i]));
  }
}

/* The inverse map is that of the opposite step and angle. Its clock runs from minus the step. */
FUNCTION void trial_begin(Stepper *s, const Probe *probe, bool backward) {
  Particles *p = &s->particles;
  const double sign = backward ? -1 : 1;
  copy_reals(ALL_INPUTS, probe->in, p->in);
  copy_reals(STATE, probe->state, p->state);
  p->in[INPUT_HBAR] *= sign, p->in[INPUT_DT] *= sign, p->in[INPUT_THETA0] *= sign;
  p->in[INPUT_SIN_THETA0] *= sign, p->in[INPUT_COT_HALF_THETA0] *= sign;
  p->in[INPUT_TOLERANCE] = splat(0);
#if TIMED
  p->in[INPUT_EXACT_STEP] = splat(NOT_A_NUMBER);
#endif
  QUANTITY(p, STEPS) = sign * probe->step;
  apply_inputs(p);
#if MEMORY
  memory_begin(s);
#endif
}

/* Returns the lanes in which a step failed. */
SEPARATE_FUNCTION mask filter_one_way(const Probe *probe, mask where, bool backward, real cutoff,
                                      Filter *filters) {
  Stepper s = {};
  Particles *p = &s.particles;
  const real own_steps = QUANTITY(p, STEPS); /* a GPU has only the particle's own record */
  real wave[PARTS] = {splat(1), splat(1), splat(0), splat(1), splat(0)}, offset[STATE] = {};
  mask failed = no_lanes();
#if SCALES_TIME
  const real own_time = QUANTITY(p, TIME);
  QUANTITY(p, TIME) = probe->time;
#endif
  trial_begin(&s, probe, backward);
  NO_UNROLL for (double n = 0; any(where); n++) {
    EACH_ROLLED (rough, n > 0 || !backward ? 2 : 0)
      add_sample(&filters[rough], where, splat(backward ? -n : n), cutoff, wave, offset);
    p->live = where = both(where, less(splat(n), filters[0].reach));
    trial_step(&s, backward);
    failed = either(failed, except(where, p->solved));
    where = both(where, p->solved);
    EACH (i, STATE) p->state[i] = p->next[i], offset[i] = p->next[i] - probe->state[i];
    QUANTITY(p, STEPS) += 1.0;
    const real cosine =
                   real_fms(wave[1], p->setting[SETTING_COS], wave[2] * p->setting[SETTING_SIN]),
               sine = real_fma(wave[2], p->setting[SETTING_COS], wave[1] * p->setting[SETTING_SIN]);
    wave[1] = cosine, wave[2] = sine;
    wave[3] = real_fms(cosine, cosine, sine * sine), wave[4] = 2.0 * cosine * sine;
  }
  QUANTITY(p, STEPS) = own_steps;
#if SCALES_TIME
  QUANTITY(p, TIME) = own_time;
#endif
  return failed;
}

SEPARATE_FUNCTION real filtered_action(const Probe *probe, const Filter *f, mask has_second) {
  real u[UNIFORMS];
  Loop loop = {};
  prepare(probe->in, probe->time, probe->state, u);
  loop.time = SCALES_TIME ? probe->time
                          : time_of_step(probe->in, probe->in[INPUT_DT], probe->step + f->middle);
  EACH_ROLLED (i, STATE) {
    loop.base[i] = probe->state[i] + f->sum[0][i] / f->weight;
    EACH_ROLLED (m, PHASES) {
      real sum = splat(0);
      EACH_TERM (k, HARMONICS) {
        const int phase = (k + 1) * m, behind = phase + 3 * PHASES / 4;
        const real term = real_fma(splat(PHASE_COSINE[phase % PHASES]), f->sum[2 * k + 1][i],
                                   PHASE_COSINE[behind % PHASES] * f->sum[2 * k + 2][i]);
        sum += k ? choose(has_second, term, splat(0)) : term;
      }
      loop.offset[m][i] = 2.0 * sum / f->weight;
    }
  }
  return loop_integral(u, &loop, WHOLE_TANGENT);
}

SEPARATE_FUNCTION Action find_action(const Probe *probe, mask where) {
  const real theta0 = probe->in[INPUT_THETA0], gap = real_min(gap_at(theta0), gap_at(2.0 * theta0));
  const mask has_second =
      at_most(CLEAR_SHARE * gap, real_min(gap_at(3.0 * theta0), gap_at(4.0 * theta0)));
  Filter filters[2] = {};
  filters[0].reach = -real_floor(-(ACTION_TURNS * FULL_TURN) / gap);
  filters[0].decay = decay_for(ACTION_TURNS);
  filters[1].middle = real_floor((1 - ROUGH_SHARE) * filters[0].reach + 0.5);
  filters[1].reach = filters[0].reach - filters[1].middle;
  filters[1].decay = decay_for(ROUGH_SHARE * ACTION_TURNS);
  where = both(where, at_most(splat(NARROWEST_GAP), gap));
  EACH_ROLLED (backward, 2)
    where = except(where, filter_one_way(probe, where, backward, 0.5 * gap, filters));
  return action_from(
      choose(where, filtered_action(probe, filters, has_second), splat(NOT_A_NUMBER)),
      filtered_action(probe, filters + 1, has_second));
}

#endif
