/* The GPU kernels, compiled by NVRTC: one particle a thread, in registers from load to store.
 * host/compile/gpu_kernel.c chooses CALLS_FORMULAS and ALL_REGISTERS. */
#include "loop/start.h"

/* 168 registers a thread, or all 255. */
#define RESIDENT_BLOCKS (FLOWING <= 2 && !ALL_REGISTERS ? 12 : 1)

/* No GPU has the memory for 2^32 particles. */
FUNCTION unsigned own_thread() { return blockIdx.x * blockDim.x + threadIdx.x; }

FUNCTION void load_particle(Particles *p, const Job *job, long long index) {
  load_lane(p, 0, job, index);
  p->live = true;
}

/* A kernel's argument whose address can be passed on. An older GPU copies it to local memory. */
#if __CUDA_ARCH__ >= 700
#define IN_PLACE __grid_constant__
#else
#define IN_PLACE
#endif

/* Rare work takes the particle from memory, in functions of its own. Inlined, it would crowd the
 * step out of the registers. */
SEPARATE_FUNCTION void audit_stored(const Job *job, long long index) {
  Particles p;
  load_particle(&p, job, index);
  apply_inputs(&p);
  audit(&p, true);
  store_lane(&p, 0, job, index);
}

SEPARATE_FUNCTION bool close_stored(const Job *job, long long index) {
  Particles p;
  load_particle(&p, job, index);
  apply_inputs(&p);
  const bool ended = close_window(&p, true, &job->rules);
  store_lane(&p, 0, job, index);
  return ended;
}

SEPARATE_FUNCTION void examine_stored(const Job *job, long long index) {
  Stepper s;
  load_particle(&s.particles, job, index);
  ready_lanes(&s);
  s.particles.failed = true;
  examine_failures(&s, job);
  store_lane(&s.particles, 0, job, index);
}

/* The fields that are set aside stay in memory meanwhile. */
enum { ASIDE_FIELDS = FIELD_STATE - FIRST_ASIDE_FIELD };
FUNCTION void put_away(Particles *p, const Job *job, long long index) {
  EACH (i, ASIDE_FIELDS)
    p->field[FIRST_ASIDE_FIELD + i] = job->fields[(FIRST_ASIDE_FIELD + i) * job->stride + index];
  store_lane(p, 0, job, index);
}

/* What step_solve() does not read waits in shared memory meanwhile, which leaves the
 * registers to the solve. The room is such that 8 blocks fit on an A100. */
enum {
  SCHEDULE_SLOTS = 5,
  FIRST_SHELVED_UNIFORM = SCHEDULE_SLOTS + FIELD_START - ASIDE_FIELDS - STATE_IN_SOLVE,
  SHELF_ROOM = CALLS_FORMULAS ? 0 : 72,
  WANTED_SLOTS = FIRST_SHELVED_UNIFORM + STEPPING_UNIFORMS - LEADING_UNIFORMS,
  SHELF_SLOTS = WANTED_SLOTS < SHELF_ROOM ? WANTED_SLOTS : SHELF_ROOM
};

FUNCTION real *shelved(Particles *p, int slot) {
  real *schedule[SCHEDULE_SLOTS] = {&p->window_end, &p->next_record, &p->next_audit, &p->last_step,
                                    &p->next_event};
  if (slot < SCHEDULE_SLOTS) return schedule[slot];
  const int field = slot - SCHEDULE_SLOTS;
  if (slot < FIRST_SHELVED_UNIFORM)
    return &p->field[field < FIRST_ASIDE_FIELD ? field : field + ASIDE_FIELDS + STATE_IN_SOLVE];
  return &p->u[LEADING_UNIFORMS + slot - FIRST_SHELVED_UNIFORM];
}

/* Whether an uneventful step changes what a slot holds. */
FUNCTION bool is_busy(int slot) {
  const int field = slot - SCHEDULE_SLOTS;
  return field >= 0 && slot < FIRST_SHELVED_UNIFORM &&
         (field < FIRST_EVENT_FIELD || field >= FIRST_ASIDE_FIELD);
}

__shared__ real shelf[SHELF_SLOTS + !SHELF_SLOTS][BLOCK_THREADS];
__shared__ volatile long long indices[BLOCK_THREADS];

/* The thread's number is read anew, so that no register holds the address during the steps. */
FUNCTION volatile long long &own_index() {
  unsigned thread;
  asm volatile("mov.u32 %0, %%tid.x;" : "=r"(thread));
  return indices[thread];
}

/* Likewise the stride, whose multiples would otherwise be computed once and held. */
FUNCTION long long stride_of(const Job *job) {
  long long stride = job->stride;
  asm volatile("" : "+l"(stride));
  return stride;
}

FUNCTION void fetch_aside(Particles *p, const Job *job, int first, int last) {
  const double *fields = job->fields + own_index();
  EACH (i, last + 1 - first) p->field[first + i] = fields[(first + i) * stride_of(job)];
}

FUNCTION void put_aside(const Particles *p, const Job *job, int first, int last) {
  double *fields = job->fields + own_index();
  EACH (i, last + 1 - first) fields[(first + i) * stride_of(job)] = p->field[first + i];
}

FUNCTION void shelve(Particles *p, int first, int end) {
  EACH (slot, SHELF_SLOTS) {
    if (slot >= first && slot < end) shelf[slot][threadIdx.x] = *shelved(p, slot);
  }
}

/* Only the values that are then used are really loaded. */
FUNCTION void unshelve(Particles *p) {
  asm volatile("" ::: "memory"); /* or the compiler would hold the shelf in registers after all */
  EACH (slot, SHELF_SLOTS) *shelved(p, slot) = shelf[slot][threadIdx.x];
}

FUNCTION void shelve_busy(Particles *p) {
  EACH (slot, SHELF_SLOTS) {
    if (is_busy(slot)) shelf[slot][threadIdx.x] = *shelved(p, slot);
  }
}

/* A warp leaves together for rare work, or the one thread would wait for the others' whole quota.
 */
FUNCTION void run_until_rare_work(Stepper *s, const Job *job) {
  Particles *p = &s->particles;
  shelve(p, SCHEDULE_SLOTS, FIRST_SHELVED_UNIFORM); /* early, to make room for ready_lanes() */
  ready_lanes(s);
  shelve(p, 0, SCHEDULE_SLOTS);
  shelve(p, FIRST_SHELVED_UNIFORM, SHELF_SLOTS);
#if SINGLE_UNIFORMS
  ready_singles(s);
#endif
  do {
    step_solve(s, 1);
    unshelve(p);
    step_finish(s);
    unshelve(p);
    const bool eventful = accept_step(s, job);
    if (eventful)
      shelve(p, 0, FIRST_SHELVED_UNIFORM);
    else
      shelve_busy(p);
  } while (!__any_sync(__activemask(), p->audit_due || p->window_due) && p->live);
  unshelve(p);
}

extern "C" __global__ void __launch_bounds__(BLOCK_THREADS, RESIDENT_BLOCKS)
    gyro_advance(const IN_PLACE Job job) {
  if (own_thread() >= job.count) return;
  own_index() = job.live[own_thread()];
  for (real last_step = UNBOUNDED;;) {
    Stepper s;
    Particles &p = s.particles;
    load_particle(&p, &job, own_index());
    p.last_step = real_min(last_step, p.last_step); /* the quota counts from the first load */
    run_until_rare_work(&s, &job);
    put_away(&p, &job, own_index());
    last_step = p.last_step;
    if (p.failed) return examine_stored(&job, own_index());
    if (p.audit_due) audit_stored(&job, own_index());
    if ((p.window_due && close_stored(&job, own_index())) || !p.live) return;
  }
}

extern "C" __global__ void __launch_bounds__(BLOCK_THREADS) gyro_start(const Job job) {
  if (own_thread() >= job.count) return;
  Stepper s;
  load_particle(&s.particles, &job, job.live[own_thread()]);
  start(&s, &job);
  store_start(&s.particles, 0, &job, job.live[own_thread()]);
}
