/* Exact products of doubles, and adding them to a whole number of many words. */
#ifndef GYROMAP_EXACT_H
#define GYROMAP_EXACT_H
#include "abi/sums.h"
#include "simd/lanes.h"

enum { MOST_EXACT_WORDS = 3 };
/* Its words, with the lowest first, times 2 to the power `place`. */
typedef struct {
  Word words[MOST_EXACT_WORDS];
  int length, place;
} Exact;

/* A finite number's size, in units of the least double. */
FUNCTION Exact exact_size(double value) {
  const Word bits = BITS_OF(value), leading = 1ULL << 52;
  const int exponent = (int)(bits >> 52 & 0x7ffU);
  const Exact size = {
      {(bits & (leading - 1)) | (exponent ? leading : 0)}, 1, exponent - !!exponent};
  return size;
}

/* The same in units of 2 to the power of -`fraction_bits`, without the bits below that. */
FUNCTION Exact exact_in_unit(double value, int fraction_bits) {
  Exact size = exact_size(value);
  size.place += fraction_bits - VALUE_FRACTION_BITS;
  if (size.place >= 0) return size;
  size.words[0] = size.place > -WORD_BITS ? size.words[0] >> -size.place : 0;
  size.place = 0;
  return size;
}

/* The factor has one word. */
FUNCTION Exact exact_product(Exact a, Exact factor) {
  Exact product = {{0}, a.length + 1, a.place + factor.place};
  EACH_TERM (i, MOST_EXACT_WORDS - 1) {
    if (i >= a.length) continue;
    const Word low = a.words[i] * factor.words[0];
    product.words[i] += low;
    product.words[i + 1] = HIGH_PRODUCT(a.words[i], factor.words[0]) + (product.words[i] < low);
  }
  return product;
}

/* Returns the carry. */
FUNCTION Word add_word(Word *sum, Word more, bool is_shared) {
  if (!is_shared) return (*sum += more) < more;
  return more && COUNT(sum, more) + more < more;
}

/* Threads that share a sum may interleave: each passes on the carries that it has caused. */
FUNCTION void add_exact(Word *sum, Exact term, bool is_shared) {
  const unsigned shift = (unsigned)term.place % WORD_BITS;
  Word carry = 0, spilled = 0;
  sum += (unsigned)term.place / WORD_BITS;
  EACH_TERM (i, MOST_EXACT_WORDS + 1) {
    if (i > term.length) continue;
    const Word word = i < term.length ? term.words[i % MOST_EXACT_WORDS] : 0,
               part = (word << shift | spilled) + carry;
    spilled = word >> 1 >> (WORD_BITS - 1 - shift);
    carry = (part < carry) + add_word(sum++, part, is_shared);
  }
  NO_UNROLL while (RARELY(carry)) carry = add_word(sum++, 1, is_shared);
}

#endif
