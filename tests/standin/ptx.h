/* An interpreter for the PTX that NVRTC emits for gyromap's kernels. It runs one thread after
 * another, which is sound because the kernels have no barriers. To a vote, each thread is alone in
 * its warp, as it may be on a GPU. */
#pragma once
#include "base/names.h"

#include <stdbool.h>
#include <stdint.h>

// clang-format off
#define PTX_OPCODES(X)                                                                             \
  X(abs) X(add) X(addc) X(and) X(atom) X(bfi) X(bra) X(call) X(clz) X(copysign) X(cvt) X(cvta) X(div)     \
  X(ex2) X(fma) X(ld) X(lg2) X(mad) X(madc) X(max) X(min) X(mov) X(mul) X(neg) X(not) X(or) X(rcp) X(rem) \
  X(ret) X(rsqrt) X(selp) X(setp) X(shl) X(shr) X(sqrt) X(st) X(sub) X(subc) X(vote) X(activemask) X(xor)
#define PTX_MODIFIERS(X)                                                                           \
  X(eq) X(ne) X(lt) X(le) X(gt) X(ge) X(equ) X(neu) X(ltu) X(leu) X(gtu) X(geu) X(num) X(nan)      \
  X(rn) X(rni) X(rzi) X(rmi) X(rpi) X(approx) X(ftz) X(lo) X(hi) X(wide) X(cc) X(uni) X(nc) X(v2) X(v4) X(to)    \
  X(add) X(global) X(shared) X(local) X(param) X(volatile) X(sync) X(any)
// clang-format on

#define AS_OPCODE(name) PTX_##name,
#define AS_MODIFIER(name) MOD_##name,
/* The last few are the commonest instructions again, decoded in advance. */
enum { PTX_OPCODES(AS_OPCODE) FAST_FMA, FAST_MUL, FAST_ADD, FAST_SUB, FAST_NEG, FAST_MOV };
enum { PTX_MODIFIERS(AS_MODIFIER) };
#define HAS(instruction, modifier) (((instruction)->modifiers >> MOD_##modifier) & 1U)

typedef struct {
  char kind; /* f, s, u, b or p */
  int bits;
} PtxType;

enum { MOST_OPERANDS = 8 };

typedef struct {
  int opcode;
  int guard; /* the slot of a predicate, or of the constant 1 */
  bool negated, packs, unpacks, has_result;
  int slot[MOST_OPERANDS], operands; /* in the order written */
  int target;                        /* of a branch or a call */
  int64_t offset;                    /* of an address */
  uint64_t modifiers;
  PtxType type, source_type;
  const char *text, *label;
} PtxInstruction;

enum { SLOT_TRUE, SLOT_TID, SLOT_NTID, SLOT_CTAID, FIRST_FREE_SLOT };
enum { SPACE_PARAM, SPACE_LOCAL, SPACE_SHARED, SPACE_COUNT };
#define GENERIC_PARAMETERS (1ULL << 62) /* the generic address of the kernel's parameters */
#define GENERIC_SHARED (1ULL << 61)     /* and of the block's shared memory */

/* No function is recursive, so each has one frame. Constants have slots too. Local memory is one
 * array for all functions, and a generic address is the same number as a local one. */
typedef struct {
  const char *name;
  bool is_kernel, is_lookup;
  int most_threads;
  PtxInstruction *code;
  int length;
  uint64_t *slots;
  int slot_count;
  uint32_t *executions; /* of each instruction, by the current thread */
  uint32_t *warp_executions;
  unsigned char *memory[SPACE_COUNT];
  size_t size[SPACE_COUNT];
  size_t frame_bytes;                     /* its own part of the local memory */
  size_t parameter_at[MOST_OPERANDS + 1]; /* the result first, if there is one */
  int parameter_count;
} PtxFunction;

typedef struct {
  const unsigned char *bytes;
  size_t size;
} PtxTable;

typedef struct {
  Arena arena;
  PtxFunction *functions;
  int function_count;
  PtxTable *tables;
  int table_count;
  size_t local_size;
  size_t shared_size, common_shared_size; /* a kernel's own variables follow the common ones */
} PtxModule;

typedef struct {
  double instructions, fp64, divisions, roots; /* summed over threads; fp64 has the other two */
  double fp64_slots;                           /* the same, were each warp's threads in lockstep */
  /* Calls of a table's function. Of global memory: their loads, those of them that are not marked
   * read-only, and the sectors of 32 bytes that they touch, each counted once in a call. */
  double lookups, lookup_loads, lookup_plain_loads, lookup_sectors;
  double longest_thread, most_global_accesses; /* of any one thread */
} PtxCounts;

/* These return false or NULL with the reason in ptx_error. */
extern char ptx_error[512];
bool ptx_parse(PtxModule *module, const char *text);
PtxFunction *ptx_find(const PtxModule *module, const char *name);
/* Whether a thread may touch these bytes of global memory. */
typedef bool PtxAccessCheck(uint64_t address, size_t size);
bool ptx_launch(const PtxModule *module, PtxFunction *kernel, unsigned blocks, unsigned threads,
                const void *parameters, PtxAccessCheck *may_access, PtxCounts *counts);

/* Every instruction that only computes. Returns false for one that it does not know. */
bool ptx_compute(const PtxInstruction *instruction, uint64_t *slots, bool *carry);

static inline double as_double(uint64_t bits) {
  return (union {
           uint64_t bits;
           double value;
         }){bits}
      .value;
}
static inline uint64_t from_double(double value) {
  return (union {
           double value;
           uint64_t bits;
         }){value}
      .bits;
}
static inline uint64_t low_bits(uint64_t value, int bits) {
  return bits >= 64 ? value : value & ((1ULL << bits) - 1);
}
