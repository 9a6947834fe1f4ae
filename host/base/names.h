/* Lists of names, and help for a name that is not in one. */
#pragma once
#include "base/memory.h"

typedef struct {
  const char **items;
  int count;
} Names;

void names_add(Arena *arena, Names *names, const char *name);
void names_add_all(Arena *arena, Names *names, Names more);
/* The index, or -1. */
int names_find(Names names, const char *name);
/* "a, b, c" */
const char *names_join(Arena *arena, Names names);
/* "; did you mean 'x'?" or, where nothing is close, "; known: a, b, c". Valid until the next call.
 */
const char *names_hint(Names names, const char *misspelt);
