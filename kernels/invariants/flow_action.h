/* Kruskal's invariant of a nearly-periodic flow X, whose fast frequency is omega0.
 *
 * dz/dphi = X/omega0 is followed for ACTION_TURNS turns each way. The points at one phase, a turn
 * apart, lie on a slow curve, and Lagrange's polynomial takes that to phi = 0. All phases together
 * give the roto-rate's loop through the point. Two rougher ones have fewer turns and
 * harmonics, and lie a half and a quarter of a turn on. The error swings with the fast phase, so
 * they show it also where more turns no longer lessen it. */
#ifndef GYROMAP_FLOW_ACTION_H
#define GYROMAP_FLOW_ACTION_H
#include "invariants/loop_integral.h"
#include "solvers/verner.h"

enum { SAMPLES = ACTION_TURNS * PHASES }; /* each way, from the point itself */
GENERATED(steps_a_radian, 1, 1);          /* (state): 1/(omega0 dt), over any time scale */
/* For each of the FLOW_LOOPS, from the last sample back to the last ahead. */
TABLE(SAMPLE_WEIGHT, (FLOW_LOOPS * (2 * SAMPLES + 1)));

/* Where the first harmonic holds less of the action, a turn went round the loop more than once. */
#define LEAST_FIRST_HARMONIC 0x1p-4
/* Of the one-form's size: a larger change over an angle's period is no rounding. */
#define PERIODIC_SLACK 0x1p-30

/* The change of an offset between two phases, at the present rate. */
FUNCTION void phase_slope(const real *u, const Probe *probe, const real *offset, double angle,
                          real *slope) {
  const bool has_time = LOOP_WIDTH > FLOWING;
  const real time = has_time ? probe->time + offset[LOOP_WIDTH - 1] : probe->time;
  real point[FLOWING], steps;
  EACH (i, FLOWING) point[i] = probe->state[i] + offset[i];
  resolved_flow(u, time, point, slope);
  steps_a_radian(u, time, point, &steps);
  if (has_time) slope[LOOP_WIDTH - 1] = probe->in[INPUT_DT];
  steps *= angle;
  EACH (i, LOOP_WIDTH) slope[i] *= steps;
}

/* One of Verner's steps, forward and backward side by side, which overlaps their latencies. */
SEPARATE_FUNCTION void next_phase(const real *u, const Probe *probe, real offset[2][LOOP_WIDTH]) {
  real k[VERNER_STAGES][2][LOOP_WIDTH], point[2][LOOP_WIDTH];
  EACH_TERM (side, 2) copy_reals(LOOP_WIDTH, offset[side], point[side]);
  EACH_ROLLED (stage, VERNER_STAGES) {
    EACH_TERM (side, 2) {
      phase_slope(u, probe, point[side], (side ? -FULL_TURN : FULL_TURN) / PHASES, k[stage][side]);
      EACH (i, LOOP_WIDTH) {
        if (stage) k[stage][side][i] -= k[0][side][i];
        point[side][i] = offset[side][i];
      }
    }
    EACH_ROLLED (j, stage + 1) {
      const real factor = splat(VERNER_TABLEAU[stage][j]);
      if (VERNER_TABLEAU[stage][j] == 0) continue;
      EACH_TERM (side, 2) {
        EACH (i, LOOP_WIDTH) point[side][i] = real_fma(factor, k[j][side][i], point[side][i]);
      }
    }
  }
  EACH_TERM (side, 2) copy_reals(LOOP_WIDTH, point[side], offset[side]);
}

/* From the offsets a whole turn on and back: the whole periods by which each angle goes round. */
FUNCTION void find_advance(const real *u, real offset[2][LOOP_WIDTH], Loop *loops) {
  real period[2 * ANGLES + 1];
  periods(u, period);
  EACH_TERM (a, ANGLES) {
    const int i = angle_index(a);
    const real laps = 0.5 * (offset[0][i] - offset[1][i]) * period[ANGLES + a];
    EACH_TERM (k, FLOW_LOOPS) loops[k].advance[i] = real_floor(laps + 0.5) * period[a];
  }
}

FUNCTION void trace_loops(const real *u, const Probe *probe, Loop *loops) {
  real offset[2][LOOP_WIDTH] = {};
  NO_UNROLL for (int sample = 1; sample <= SAMPLES; sample++) {
    next_phase(u, probe, offset);
    if (ANGLES && sample == PHASES) find_advance(u, offset, loops);
    EACH_ROLLED (k, FLOW_LOOPS) {
      const double *weight = SAMPLE_WEIGHT + k * (2 * SAMPLES + 1) + SAMPLES;
      EACH_TERM (side, 2) {
        real *sum = loops[k].offset[(side ? SAMPLES - sample : sample) % PHASES];
        EACH (i, LOOP_WIDTH)
          sum[i] = real_fma(splat(weight[side ? -sample : sample]), offset[side][i], sum[i]);
      }
    }
  }
  EACH_ROLLED (phase, ANGLES ? PHASES : 0) {
    EACH_TERM (k, FLOW_LOOPS) {
      EACH (i, LOOP_WIDTH)
        loops[k].offset[phase][i] -= ((double)loop_shift(k) / PHASES) * loops[k].advance[i];
    }
  }
}

/* A one-form such as phi dp has no integral round a loop along which phi goes round. */
FUNCTION mask lacks_period(const real *u, const Loop *loop) {
  real part[LOOP_WIDTH], first[LOOP_WIDTH], inside[LOOP_WIDTH], last[LOOP_WIDTH];
  mask differs = no_lanes();
  EACH_OF_MANY (i, LOOP_WIDTH) part[i] = loop->advance[i] * (1.0 / PHASES);
  form_at(u, loop, loop->offset[0], first);
  form_at(u, loop, part, inside);
  form_at(u, loop, loop->advance, last);
  EACH_ROLLED (i, LOOP_WIDTH)
    differs = either(differs, less(PERIODIC_SLACK * (real_abs(first[i]) + real_abs(inside[i])),
                                   real_abs(last[i] - first[i])));
  return differs;
}

/* Whether every angle that goes round does so more than once. */
FUNCTION mask laps_again(const real *u, const Loop *loop) {
  real period[2 * ANGLES + 1];
  mask once = no_lanes(), more = no_lanes();
  periods(u, period);
  EACH_TERM (a, ANGLES) {
    once = either(once, equal(real_abs(loop->advance[angle_index(a)]), period[a]));
    more = either(more, less(period[a], real_abs(loop->advance[angle_index(a)])));
  }
  return except(more, once);
}

SEPARATE_FUNCTION Action find_action(const Probe *probe, mask where) {
  real u[UNIFORMS];
  prepare(probe->in, probe->time, probe->state, u);
  Loop loops[FLOW_LOOPS] = {};
  EACH_ROLLED (k, FLOW_LOOPS) {
    copy_reals(STATE, probe->state, loops[k].base);
    loops[k].time = probe->time;
  }
  trace_loops(u, probe, loops);
  real value = loop_integral(u, loops, WHOLE_TANGENT);
  if (ANGLES) value = choose(lacks_period(u, loops), splat(NOT_A_NUMBER), value);
  Action action = action_from(value, loop_integral(u, loops + 1, SMOOTHED_TANGENT));
  const Action again = action_from(value, loop_integral(u, loops + 2, SMOOTHED_TANGENT));
  action.uncertainty = real_max(again.uncertainty, action.uncertainty);
  const mask is_repeated =
      either(less(loop_integral(u, loops, FIRST_HARMONIC_TANGENT), LEAST_FIRST_HARMONIC * value),
             laps_again(u, loops));
  assign(is_repeated, &action.uncertainty, real_max(action.uncertainty, splat(1)));
  return action;
}

#endif
