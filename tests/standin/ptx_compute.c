/* The arithmetic of PTX, as NVIDIA's description of the instruction set defines it. */
#include "standin/ptx.h"

#include <math.h>
#include <string.h>

static double real_of(PtxType type, uint64_t bits) {
  if (type.bits == 64) return as_double(bits);
  return (union {
           uint32_t bits;
           float value;
         }){(uint32_t)bits}
      .value;
}

/* Rounding a double's sum, product, quotient or root of floats again gives the correctly rounded
 * float. */
static uint64_t bits_of(PtxType type, double value) {
  if (type.bits == 64) return from_double(value);
  return (union {
           float value;
           uint32_t bits;
         }){(float)value}
      .bits;
}

static __int128 integer_of(PtxType type, uint64_t bits) {
  const __int128 value = low_bits(bits, type.bits);
  return type.kind == 's' && value >> (type.bits - 1) ? value - ((__int128)1 << type.bits) : value;
}

static bool compare(const PtxInstruction *in, uint64_t a, uint64_t b) {
  enum { LESS = 1, SAME = 2, MORE = 4, UNORDERED = 8 };
  static const int HOLDS_FOR[] = {SAME, LESS | MORE, LESS, LESS | SAME, MORE, MORE | SAME};
  int relation;
  if (in->type.kind == 'f') {
    const double x = real_of(in->type, a), y = real_of(in->type, b);
    relation = x < y ? LESS : x > y ? MORE : x == y ? SAME : UNORDERED;
  } else {
    const __int128 x = integer_of(in->type, a), y = integer_of(in->type, b);
    relation = x < y ? LESS : x > y ? MORE : SAME;
  }
  const int test = __builtin_ctzll(in->modifiers);
  if (test >= MOD_num) return (relation == UNORDERED) == (test == MOD_nan);
  return relation & (HOLDS_FOR[test % MOD_equ] | (test >= MOD_equ ? UNORDERED : 0));
}

static uint64_t convert(const PtxInstruction *in, uint64_t bits) {
  const PtxType to = in->type, from = in->source_type;
  if (from.kind != 'f') {
    const __int128 value = integer_of(from, bits);
    return to.kind == 'f' ? bits_of(to, (double)value) : (uint64_t)value;
  }
  double value = real_of(from, bits);
  value = HAS(in, rni) ? nearbyint(value) : HAS(in, rzi) ? trunc(value) : value;
  value = HAS(in, rmi) ? floor(value) : HAS(in, rpi) ? ceil(value) : value;
  if (to.kind == 'f') return bits_of(to, value);
  if (isnan(value)) return 1ULL << (to.bits - 1);
  const __int128 end = (__int128)1 << (to.bits - (to.kind == 's')),
                 least = to.kind == 's' ? -end : 0;
  return (uint64_t)(value >= (double)end    ? end - 1
                    : value < (double)least ? least
                                            : (__int128)value);
}

/* An approximation in double precision reads and writes only the upper 32 bits. */
static double coarse(const PtxInstruction *in, double value) {
  return HAS(in, approx) && in->type.bits == 64 ? as_double(from_double(value) >> 32 << 32) : value;
}

static bool compute_real(const PtxInstruction *in, double a, double b, double *result) {
  switch (in->opcode) {
  case PTX_abs: *result = fabs(a); break;
  case PTX_add: *result = a + b; break;
  case PTX_sub: *result = a - b; break;
  case PTX_neg: *result = -a; break;
  case PTX_mul: *result = a * b; break;
  case PTX_div: *result = a / b; break;
  case PTX_sqrt: *result = sqrt(a); break;
  case PTX_min: *result = fmin(a, b); break;
  case PTX_max: *result = fmax(a, b); break;
  case PTX_copysign: *result = copysign(b, a); break;
  case PTX_ex2: *result = exp2(a); break;
  case PTX_lg2: *result = log2(a); break;
  case PTX_rcp: *result = coarse(in, 1 / coarse(in, a)); break;
  case PTX_rsqrt: *result = coarse(in, 1 / sqrt(coarse(in, a))); break;
  default: return false;
  }
  return true;
}

static __uint128_t product_part(const PtxInstruction *in, __int128 a, __int128 b) {
  const __uint128_t product = (__uint128_t)a * (__uint128_t)b;
  if (HAS(in, wide)) return product;
  return low_bits((uint64_t)(HAS(in, hi) ? product >> in->type.bits : product), in->type.bits);
}

static bool compute_integer(const PtxInstruction *in, const uint64_t *x, bool *carry,
                            uint64_t *result) {
  const int bits = in->type.bits, op = in->opcode;
  const __int128 a = integer_of(in->type, x[0]), b = integer_of(in->type, x[1]);
  const __uint128_t left = low_bits(x[0], bits), right = low_bits(x[1], bits);
  const bool carried = *carry && (op == PTX_addc || op == PTX_subc || op == PTX_madc);
  const uint32_t shift = LESSER((uint32_t)x[1], (uint32_t)bits);
  __uint128_t r;
  switch (op) {
  case PTX_add:
  case PTX_addc: r = left + right + carried; break;
  case PTX_sub:
  case PTX_subc: r = left - right - carried; break;
  case PTX_mul: r = product_part(in, a, b); break;
  case PTX_mad:
  case PTX_madc:
    r = product_part(in, a, b) + low_bits(x[2], bits << HAS(in, wide)) + carried;
    break;
  case PTX_div: r = b ? a / b : -1; break;
  case PTX_rem: r = b ? a % b : a; break;
  case PTX_min: r = LESSER(a, b); break;
  case PTX_max: r = GREATER(a, b); break;
  case PTX_abs: r = a < 0 ? -a : a; break;
  case PTX_neg: r = -a; break;
  case PTX_and: r = left & right; break;
  case PTX_or: r = left | right; break;
  case PTX_xor: r = left ^ right; break;
  case PTX_not: r = ~left; break;
  case PTX_shl: r = left << shift; break;
  case PTX_shr: r = a >> shift; break;
  case PTX_clz: r = left ? __builtin_clzll((uint64_t)left) - (64 - bits) : bits; break;
  default: return false;
  }
  if (HAS(in, cc)) *carry = (r >> bits) & 1;
  *result = low_bits((uint64_t)r, bits << HAS(in, wide));
  return true;
}

static void move(const PtxInstruction *in, uint64_t *slots) {
  const int half = in->type.bits / 2, *s = in->slot;
  if (in->unpacks) {
    const uint64_t whole = low_bits(slots[s[2]], in->type.bits);
    slots[s[0]] = low_bits(whole, half);
    slots[s[1]] = whole >> half;
  } else {
    slots[s[0]] = low_bits(
        in->packs ? low_bits(slots[s[1]], half) | slots[s[2]] << half : slots[s[1]], in->type.bits);
  }
}

/* `part` goes into `whole`, as `length` bits from `place` on. */
static uint64_t with_bits_inserted(uint64_t part, uint64_t whole, uint8_t place, uint8_t length) {
  const uint64_t field = place < 64 ? low_bits(~0ULL, LESSER(length, 64)) << place : 0;
  return field ? (whole & ~field) | (part << place & field) : whole;
}

bool ptx_compute(const PtxInstruction *in, uint64_t *slots, bool *carry) {
  const uint64_t x[] = {slots[in->slot[1]], slots[in->slot[2]], slots[in->slot[3]]};
  uint64_t *result = &slots[in->slot[0]];
  switch (in->opcode) {
  case PTX_cvta:
    *result = x[0] + (HAS(in, param) ? GENERIC_PARAMETERS : HAS(in, shared) ? GENERIC_SHARED : 0);
    return HAS(in, global) || HAS(in, local) || !HAS(in, to);
  case PTX_mov: move(in, slots); return in->operands <= 3;
  case PTX_bfi:
    *result = low_bits(with_bits_inserted(x[0], x[1], (uint8_t)x[2], (uint8_t)slots[in->slot[4]]),
                       in->type.bits);
    return true;
  case PTX_selp: *result = x[2] ? x[0] : x[1]; return true;
  case PTX_setp: *result = compare(in, x[0], x[1]); return in->operands == 3;
  case PTX_activemask: *result = 1; return true;
  case PTX_vote: *result = x[0]; return HAS(in, any);
  case PTX_cvt: *result = convert(in, x[0]); return true;
  default: break;
  }
  if (in->type.kind != 'f') return compute_integer(in, x, carry, result);
  if (in->opcode == PTX_fma) { /* in single precision, where a double's would round twice */
    *result = bits_of(in->type, fmaf((float)real_of(in->type, x[0]), (float)real_of(in->type, x[1]),
                                     (float)real_of(in->type, x[2])));
    return true;
  }
  double value = 0;
  const bool known = compute_real(in, real_of(in->type, x[0]), real_of(in->type, x[1]), &value);
  *result = bits_of(in->type, value);
  return known;
}
