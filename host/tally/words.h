/* Whole numbers of many words, with the lowest first: the sums of kernels/abi/sums.h. */
#pragma once
#include "abi/sums.h"
#include "base/spool.h"

#include <stdint.h>

/* Sums side by side. None outgrows its words, so they are added as if they were one number. */
typedef struct {
  Spool room;
  int64_t count;
} Words;

static inline Word *words_of(const Words *w) { return (Word *)w->room.data; }
/* Makes it `count` zeros, and some to spare after those. */
gyro_status words_clear(Words *words, int64_t count);
void words_add(Word *sum, const Word *more, int64_t count);

/* A number that may be beyond a double's range, in more digits than that has. */
typedef struct {
  long double digits;
  int exponent;
} Scaled;

Scaled words_value(const Word *words, int count);
/* a/b times 2 to the power of `shift`. */
double scaled_ratio(Scaled a, Scaled b, int shift);
/* Replaces `a` by |a - b|, and returns the sign of a - b. */
int words_subtract(Word *a, const Word *b, int count);
/* The product has a_count + b_count words. */
void words_multiply(const Word *a, int a_count, const Word *b, int b_count, Word *product);
