#include "tally/words.h"

#include <math.h>
#include <string.h>

gyro_status words_clear(Words *words, int64_t count) {
  TRY(spool_reserve(&words->room, (size_t)count + SPARE_WORDS));
  memset(words->room.data, 0, ((size_t)count + SPARE_WORDS) * sizeof(Word));
  words->count = count;
  return GYRO_OK;
}

void words_add(Word *sum, const Word *more, int64_t count) {
  __uint128_t carry = 0;
  for (int64_t i = 0; i < count; i++, carry >>= WORD_BITS) {
    carry += (__uint128_t)sum[i] + more[i];
    sum[i] = (Word)carry;
  }
}

Scaled words_value(const Word *words, int count) {
  while (count > 0 && !words[count - 1]) count--;
  const int lowest = GREATER(count - 2, 0);
  long double digits = 0;
  for (int i = count - 1; i >= lowest; i--) digits = digits * 0x1p64L + words[i];
  return (Scaled){digits, lowest * WORD_BITS};
}

double scaled_ratio(Scaled a, Scaled b, int shift) {
  return b.digits > 0 ? (double)ldexpl(a.digits / b.digits, a.exponent - b.exponent + shift) : NAN;
}

int words_subtract(Word *a, const Word *b, int count) {
  while (count > 0 && a[count - 1] == b[count - 1]) a[--count] = 0;
  const bool is_less = count > 0 && a[count - 1] < b[count - 1];
  Word borrowed = 0;
  for (int i = 0; i < count; i++) {
    const __uint128_t difference =
        (__uint128_t)(is_less ? b[i] : a[i]) - (is_less ? a[i] : b[i]) - borrowed;
    a[i] = (Word)difference;
    borrowed = (Word)(difference >> WORD_BITS) & 1U;
  }
  return is_less ? -1 : 1;
}

void words_multiply(const Word *a, int a_count, const Word *b, int b_count, Word *product) {
  memset(product, 0, (size_t)(a_count + b_count) * sizeof *product);
  for (int i = 0; i < a_count; i++) {
    __uint128_t carry = 0;
    for (int j = 0; j < b_count && a[i]; j++, carry >>= WORD_BITS) {
      carry += (__uint128_t)a[i] * b[j] + product[i + j];
      product[i + j] = (Word)carry;
    }
    product[i + b_count] = (Word)carry;
  }
}
