/* The GPU kernels, compiled by NVRTC: one particle a thread. Its orbit is in registers, and its
 * record where particle/record.h puts it. host/compile/gpu_kernel.c chooses CALLS_FORMULAS and
 * ALL_REGISTERS. */
#include "loop/failure.h"
#include "loop/operate.h"
#include "loop/start.h"
#include "loop/transfer.h"

/* 168 registers a thread, or all 255. */
#define RESIDENT_BLOCKS (FLOWING <= 2 && !ALL_REGISTERS ? 12 : 1)

/* A kernel's argument whose address can be passed on. An older GPU copies it to local memory. */
#if __CUDA_ARCH__ >= 700
#define IN_PLACE __grid_constant__
#else
#define IN_PLACE
#endif

/* No GPU has the memory for 2^32 particles. */
FUNCTION unsigned own_thread() { return blockIdx.x * blockDim.x + threadIdx.x; }

FUNCTION void open_record(Particles *p, const Job *job) {
  set_own_home(home_of(job, job->live[own_thread()]));
  load_record(p, 0, own_home(), job);
}

FUNCTION void fetch_orbit(Particles *p, const Job *job) {
  load_orbit(p, 0, own_home(), job);
  p->live = true;
}

/* Rare work takes the orbit from memory, in functions of its own. Inlined, it would crowd the step
 * out of the registers. This one returns whether the particle goes on. */
SEPARATE_FUNCTION bool rare_events_on_stored(const Job *job) {
  Stepper s;
  Particles &p = s.particles;
  fetch_orbit(&p, job);
  apply_inputs(&p);
  run_rare_events(&p, job, true);
  if (HAS_OPERATORS && run_operators(&s, job, true)) store_orbit(&p, 0, own_home());
  return p.live;
}

SEPARATE_FUNCTION void end_stored(const Job *job) {
  Particles p;
  if (!has_ended(&p, 0, own_home(), job)) return;
  fetch_orbit(&p, job);
  apply_inputs(&p);
  run_end_hooks(&p, job, true);
}

SEPARATE_FUNCTION void examine_stored(const Job *job) {
  Particles p;
  fetch_orbit(&p, job);
  apply_inputs(&p);
  p.failed = true;
  examine_failures(&p, job);
  store_orbit(&p, 0, own_home());
}

/* What step_solve() does not read waits on a shelf in shared memory meanwhile, which leaves the
 * registers to the solve. With the records, the room is such that 8 blocks fit on an A100. */
enum {
  SHELVED_STATE = STATE - STATE_IN_SOLVE,
  CHANGING_SLOTS = SHELVED_STATE + TURNS,
  WANTED_SLOTS = CHANGING_SLOTS + STEPPING_UNIFORMS - LEADING_UNIFORMS,
  SHELF_ROOM = CALLS_FORMULAS ? 0 : 73 - sizeof block_records / (BLOCK_THREADS * sizeof(real)),
  SHELF_SLOTS = WANTED_SLOTS < SHELF_ROOM ? WANTED_SLOTS : SHELF_ROOM
};
__shared__ real shelf[SHELF_SLOTS + !SHELF_SLOTS][BLOCK_THREADS];

FUNCTION real *shelved(Particles *p, int slot) {
  if (slot < SHELVED_STATE) return &p->state[STATE_IN_SOLVE + slot];
  if (slot < CHANGING_SLOTS) return &p->turns[slot - SHELVED_STATE];
  return &p->u[LEADING_UNIFORMS + slot - CHANGING_SLOTS];
}

FUNCTION void shelve(Particles *p, int end) {
  EACH (slot, SHELF_SLOTS) {
    if (slot < end) shelf[slot][threadIdx.x] = *shelved(p, slot);
  }
}

/* Only the values that are then used are really loaded. */
FUNCTION void unshelve(Particles *p) {
  asm volatile(
      "" ::
          : "memory"); /* or the compiler would hold shared memory in registers after all */
  EACH (slot, SHELF_SLOTS) *shelved(p, slot) = shelf[slot][threadIdx.x];
}

/* A warp leaves together for rare work, or the one thread would wait for the others' whole quota.
 */
FUNCTION void run_until_rare_work(Stepper *s, const Job *job) {
  Particles *p = &s->particles;
  ready_lanes(s);
  shelve(p, SHELF_SLOTS);
#if SINGLE_UNIFORMS
  ready_singles(s);
#endif
  do {
    step_solve(s, 1);
    unshelve(p);
    step_finish(s);
    unshelve(p);
    judge_step(s);
    accept_step(s, job);
    shelve(p, CHANGING_SLOTS);
  } while (!__any_sync(__activemask(), p->rare_event_due) && p->live);
  unshelve(p);
  pause_lanes(s);
}

extern "C" __global__ void __launch_bounds__(BLOCK_THREADS, RESIDENT_BLOCKS)
    gyro_advance(const IN_PLACE Job job) {
  if (own_thread() >= job.count) return;
  Stepper s;
  Particles &p = s.particles;
  open_record(&p, &job);
  do {
    fetch_orbit(&p, &job);
    run_until_rare_work(&s, &job);
    store_orbit(&p, 0, own_home());
    if (p.failed) examine_stored(&job);
    if (p.rare_event_due && !rare_events_on_stored(&job)) break;
  } while (p.live);
  if (HAS_END_HOOKS) end_stored(&job);
  store_record(&p, 0, own_home(), &job);
}

extern "C" __global__ void __launch_bounds__(BLOCK_THREADS) gyro_start(const Job job) {
  if (own_thread() >= job.count) return;
  Stepper s;
  Particles &p = s.particles;
  open_record(&p, &job);
  fetch_orbit(&p, &job);
  start(&s, &job);
  store_orbit(&p, 0, own_home());
  store_start(&p, 0, own_home());
  store_record(&p, 0, own_home(), &job);
}
