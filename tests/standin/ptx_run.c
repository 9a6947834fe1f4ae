/* Control flow, memory and counting. */
#include "standin/ptx.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

enum { WARP = 32, POISON_BYTE = 0xFF, SECTOR_BYTES = 32, MOST_SECTORS = 256 };

typedef struct {
  const PtxModule *module;
  PtxAccessCheck *may_access;
  double global_accesses;
  bool carry;
  const PtxFunction *kernel;
  PtxCounts *counts;
  bool in_lookup;
  int sector_count;
  uint64_t sectors[MOST_SECTORS]; /* that the look-up has touched */
} Thread;

static void count_lookup_load(Thread *t, const PtxInstruction *in, uint64_t address) {
  t->counts->lookup_loads++;
  t->counts->lookup_plain_loads += !(HAS(in, global) && HAS(in, nc));
  for (int i = t->sector_count - 1; i >= 0; i--)
    if (t->sectors[i] == address / SECTOR_BYTES) return;
  t->counts->lookup_sectors++;
  if (t->sector_count < MOST_SECTORS) t->sectors[t->sector_count++] = address / SECTOR_BYTES;
}

static bool fault(const char *why, const PtxInstruction *in) {
  snprintf(ptx_error, sizeof ptx_error, "PTX: %s: %s", why, in->text);
  return false;
}

static unsigned char *locate(Thread *t, const PtxFunction *f, const PtxInstruction *in,
                             uint64_t address, size_t size) {
  if (address % size) return NULL;
  /* A generic address is a local one if it is small. */
  if (HAS(in, param) || HAS(in, local) || HAS(in, shared) ||
      (!HAS(in, global) && address < f->size[SPACE_LOCAL])) {
    const int space = HAS(in, param) ? SPACE_PARAM : HAS(in, shared) ? SPACE_SHARED : SPACE_LOCAL;
    return address < f->size[space] && size <= f->size[space] - address ? f->memory[space] + address
                                                                        : NULL;
  }
  if (!HAS(in, global) && in->opcode == PTX_ld &&
      address - GENERIC_PARAMETERS <= t->kernel->size[SPACE_PARAM] - size)
    return t->kernel->memory[SPACE_PARAM] + (address - GENERIC_PARAMETERS);
  if (!HAS(in, global) && address - GENERIC_SHARED < f->size[SPACE_SHARED])
    return f->memory[SPACE_SHARED] + (address - GENERIC_SHARED);
  t->global_accesses++;
  if (t->in_lookup) count_lookup_load(t, in, address);
  bool allowed = t->may_access(address, size);
  for (int i = 0; i < t->module->table_count && in->opcode == PTX_ld; i++)
    allowed |= address - (uint64_t)t->module->tables[i].bytes <= t->module->tables[i].size - size;
  return allowed ? (unsigned char *)address : NULL; // NOLINT(performance-no-int-to-ptr)
}

static bool access_memory(Thread *t, const PtxFunction *f, const PtxInstruction *in) {
  const int count = HAS(in, v4) ? 4 : HAS(in, v2) ? 2 : 1, *s = in->slot;
  const size_t size = (size_t)in->type.bits / 8;
  uint64_t *slots = f->slots;
  unsigned char *at = locate(
      t, f, in, slots[s[in->opcode == PTX_st ? 0 : count]] + (uint64_t)in->offset, count * size);
  if (!at) return fault("an access out of bounds or misaligned", in);
  for (int i = 0; i < count; i++, at += size) {
    uint64_t old = 0;
    if (in->opcode == PTX_st) {
      memcpy(at, &slots[s[1 + i]], size);
      continue;
    }
    memcpy(&old, at, size);
    if (in->opcode == PTX_atom) memcpy(at, &(uint64_t){old + slots[s[2]]}, size);
    if (in->type.kind == 's' && old >> (8 * size - 1)) old |= ~low_bits(~0ULL, in->type.bits);
    slots[s[i]] = old;
  }
  return in->opcode != PTX_atom || HAS(in, add) || fault("unknown instruction", in);
}

static bool execute(Thread *t, const PtxFunction *f);

/* The first operand takes the result, if there is one, and the others are the arguments. */
static bool call(Thread *t, const PtxFunction *caller, const PtxInstruction *in) {
  const PtxFunction *callee = &t->module->functions[in->target];
  const size_t *at = callee->parameter_at;
  memcpy(callee->slots, caller->slots, FIRST_FREE_SLOT * sizeof *caller->slots);
  unsigned char *theirs = callee->memory[SPACE_PARAM], *ours = caller->memory[SPACE_PARAM];
  if (in->operands != callee->parameter_count) return fault("the wrong arguments", in);
  for (int i = in->has_result; i < in->operands; i++)
    memcpy(theirs + at[i], ours + caller->slots[in->slot[i]], at[i + 1] - at[i]);
  if (callee->is_lookup) t->in_lookup = true, t->sector_count = 0, t->counts->lookups++;
  if (!execute(t, callee)) return false;
  if (callee->is_lookup) t->in_lookup = false;
  if (in->has_result) memcpy(ours + caller->slots[in->slot[0]], theirs, at[1]);
  return true;
}

static bool execute(Thread *t, const PtxFunction *f) {
  uint64_t *slots = f->slots;
#define REAL(i) as_double(slots[in->slot[i]])
  for (int next = 0; next < f->length;) {
    f->executions[next]++;
    const PtxInstruction *in = &f->code[next++];
    if ((slots[in->guard] != 0) == in->negated) continue;
    uint64_t *result = &slots[in->slot[0]];
    switch (in->opcode) {
    case FAST_FMA: *result = from_double(fma(REAL(1), REAL(2), REAL(3))); break;
    case FAST_MUL: *result = from_double(REAL(1) * REAL(2)); break;
    case FAST_ADD: *result = from_double(REAL(1) + REAL(2)); break;
    case FAST_SUB: *result = from_double(REAL(1) - REAL(2)); break;
    case FAST_NEG: *result = from_double(-REAL(1)); break;
    case FAST_MOV: *result = slots[in->slot[1]]; break;
    case PTX_bra: next = in->target; break;
    case PTX_ret: return true;
    case PTX_call:
      if (!call(t, f, in)) return false;
      break;
    case PTX_ld:
    case PTX_st:
    case PTX_atom:
      if (!access_memory(t, f, in)) return false;
      break;
    default:
      if (!ptx_compute(in, slots, &t->carry)) return fault("unknown instruction", in);
    }
  }
  return true;
}

static bool is_double(PtxType type) { return type.kind == 'f' && type.bits == 64; }

/* Negation, absolute value and selection are operand modifiers or 32-bit work on the hardware.
 * A conversion to or from a double takes the FP64 units, and so does rounding one. */
static bool is_fp64(const PtxInstruction *in) {
  const int op = in->opcode;
  if (op == PTX_cvt) return is_double(in->type) || is_double(in->source_type);
  return is_double(in->type) &&
         ((op >= FAST_FMA && op <= FAST_SUB) || op == PTX_setp || op == PTX_div || op == PTX_rcp ||
          op == PTX_sqrt || op == PTX_min || op == PTX_max);
}

static void count_thread(const Thread *t, bool ends_warp, PtxCounts *counts) {
  double own = 0;
  for (const PtxFunction *f = t->module->functions;
       f < t->module->functions + t->module->function_count; f++)
    for (int i = 0; i < f->length; i++) {
      const PtxInstruction *in = &f->code[i];
      const uint32_t times = f->executions[i], most = GREATER(times, f->warp_executions[i]);
      if (!most) continue;
      f->executions[i] = 0;
      f->warp_executions[i] = ends_warp ? 0 : most;
      own += times;
      if (!is_fp64(in)) continue;
      counts->fp64 += times;
      if (ends_warp) counts->fp64_slots += (double)WARP * most;
      if (in->opcode == PTX_div || (in->opcode == PTX_rcp && HAS(in, rn)))
        counts->divisions += times;
      if (in->opcode == PTX_sqrt) counts->roots += times;
    }
  counts->instructions += own;
  counts->longest_thread = fmax(counts->longest_thread, own);
  counts->most_global_accesses = fmax(counts->most_global_accesses, t->global_accesses);
}

bool ptx_launch(const PtxModule *module, PtxFunction *kernel, unsigned blocks, unsigned threads,
                const void *parameters, PtxAccessCheck *may_access, PtxCounts *counts) {
  *counts = (PtxCounts){0};
  memcpy(kernel->memory[SPACE_PARAM], parameters, kernel->parameter_at[kernel->parameter_count]);
  for (unsigned block = 0; block < blocks; block++) {
    memset(kernel->memory[SPACE_SHARED], POISON_BYTE, kernel->size[SPACE_SHARED]);
    for (unsigned thread = 0; thread < threads; thread++) {
      Thread t = {.module = module, .may_access = may_access, .kernel = kernel, .counts = counts};
      memset(kernel->memory[SPACE_LOCAL], POISON_BYTE, kernel->size[SPACE_LOCAL]);
      kernel->slots[SLOT_TID] = thread;
      kernel->slots[SLOT_NTID] = threads;
      kernel->slots[SLOT_CTAID] = block;
      if (!execute(&t, kernel)) return false;
      count_thread(&t, thread % WARP == WARP - 1 || thread == threads - 1, counts);
    }
  }
  return true;
}
