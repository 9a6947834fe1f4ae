/* Some particles, as a part of a weighted ensemble. */
#pragma once

/* How many they are, and the sums of their weights and of the squares of those. */
typedef struct {
  double count, weight, squares;
} Share;

static inline Share share_of_equals(double count) { return (Share){count, count, count}; }

static inline void share_add(Share *sum, Share part) {
  *sum = (Share){sum->count + part.count, sum->weight + part.weight, sum->squares + part.squares};
}

/* Kish's effective sample size: so many particles of equal weight would give as exact a mean. */
static inline double effective_size(Share share) {
  return share.weight > 0 ? share.weight * (share.weight / share.squares) : 0;
}
