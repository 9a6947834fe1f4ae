/* Sorting of plain numbers. */
#pragma once
#include <stdint.h>
#include <stdlib.h>

static inline int compare_numbers(const void *a, const void *b) {
  const double left = *(const double *)a, right = *(const double *)b;
  return (left > right) - (left < right);
}

static inline void sort_ascending(double *numbers, int64_t count) {
  qsort(numbers, (size_t)count, sizeof *numbers, compare_numbers);
}
