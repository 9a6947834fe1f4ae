#include "method/kinds.h"

#include "abi/job.h"

static Kinds kinds_from(const Model *m, int first, int count) {
  Kind *items = NEW(m->space.arena, Kind, count);
  for (int i = 0; i < count; i++) items[i].of = first + i;
  return (Kinds){count, items};
}

Kinds kinds_of_state(const Model *m, int first, int count) { return kinds_from(m, first, count); }

/* The last is the watched formula's. */
static void make_room_for_seen(Model *m) {
  while (m->guided_kinds < SEEN_OBSERVABLES + m->system->observables.count + 1)
    APPEND(m->space.arena, m->kind_guides, m->guided_kinds, number(1));
}

Kinds kinds_of_seen(Model *m, int first, int count, const Expr *guides) {
  make_room_for_seen(m);
  for (int i = 0; guides && i < count; i++) m->kind_guides[first + i] = guides[i];
  return kinds_from(m, m->state_count + first, count);
}

Kinds kind_of_work(Model *m) { return kinds_of_seen(m, SEEN_ENERGY, 1, NULL); }

Kinds kinds_add(Model *m, int count, const Expr *guides) {
  make_room_for_seen(m);
  for (int i = 0; i < count; i++)
    APPEND(m->space.arena, m->kind_guides, m->guided_kinds, guides[i]);
  return kinds_from(m, m->state_count + m->guided_kinds - count, count);
}

/* Such formulas are never computed, so they are built only where they are needed. */
Kinds kinds_add_momenta(Model *m, const Expr *one_form) {
  const Space *s = &m->space;
  Expr *guides = vector_new(s);
  for (int i = 0; i < s->n && m->in_single; i++)
    guides[i] =
        apply(s->g, OP_MAX, one_form ? one_form[i] : number(0),
              multiply(s->g, m->geometry->metric[i * s->n + i], variable(s->g, GROUP_A, i)));
  return kinds_add(m, s->n, guides);
}

Expr reach_in_metric(const Model *m, int position, const Expr *moves) {
  const Space *s = &m->space;
  const Geometry *geometry = m->geometry;
  Expr square = number(0);
  for (const Block *k = geometry->blocks; k < geometry->blocks + geometry->block_count; k++) {
    bool holds_it = geometry->given;
    for (int i = 0; i < k->size; i++) holds_it |= k->index[i] == position;
    for (const int *j = k->index; holds_it && j < k->index + k->size; j++)
      square = apply(
          s->g, OP_MAX, square,
          multiply(s->g, geometry->metric[*j * (s->n + 1)], multiply(s->g, moves[*j], moves[*j])));
  }
  return call(s->g, OP_SQRT, divide(s->g, square, geometry->metric[position * (s->n + 1)]));
}

Kinds kinds_joined(const Model *m, Kinds first, Kinds second) {
  Kind *items = NEW(m->space.arena, Kind, first.count + second.count);
  for (int i = 0; i < first.count + second.count; i++)
    items[i] = i < first.count ? first.items[i] : second.items[i - first.count];
  return (Kinds){first.count + second.count, items};
}

Kinds kinds_squared(const Model *m, Kinds kinds) {
  Kind *items = NEW(m->space.arena, Kind, kinds.count);
  for (int i = 0; i < kinds.count; i++) items[i] = (Kind){kinds.items[i].of, kinds.items[i].of, 1};
  return (Kinds){kinds.count, items};
}

Kinds kinds_of_jacobian(const Model *m, Kinds rows, Kinds columns) {
  Kind *items = NEW(m->space.arena, Kind, rows.count * columns.count);
  for (int i = 0; i < rows.count * columns.count; i++)
    items[i] = (Kind){rows.items[i / columns.count].of, columns.items[i % columns.count].of, -1};
  return (Kinds){rows.count * columns.count, items};
}

void model_sign(Model *m, Signature signature) {
  Signature *kept = NEW(m->space.arena, Signature, 1);
  *kept = signature;
  m->functions[m->function_count - 1].signature = kept;
}
