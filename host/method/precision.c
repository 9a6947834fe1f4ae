#include "method/precision.h"

#include "abi/job.h"
#include "formula/in_units.h"

/* The time runs from one step to 2^30 and more, and a float has room for this guess to be far off.
 */
enum { STEPS_EXPONENT = 14 };

static UnitsGiven units_given(const Model *m, int guided, const Expr *guides, const Expr *sizes) {
  Graph *g = m->space.g;
  /* A method's guides give all coordinates of a block one size in its metric. */
  const bool is_one_block = m->geometry->block_count == 1 || m->geometry->given;
  const int integrals = m->turn_rates ? m->system->integrals.count : 0;
  Expr *integral_guides = NEW(m->space.arena, Expr, integrals);
  for (int i = 0; i < integrals; i++)
    integral_guides[i] = scale(1 << STEPS_EXPONENT, m->turn_rates[m->first_integral + i]);
  return (UnitsGiven){
      .first_integral = m->first_integral,
      .integrals = integrals,
      .integral_guides = integral_guides,
      .table_address = model_table_address(m),
      .time_magnitude = add(
          g, call(g, OP_EXPONENT, m->system->scales_time ? sizes[m->system->clock_index] : m->dt),
          number(STEPS_EXPONENT)),
      .variables = m->state_count,
      .guided = guided,
      .guides = guides,
      .sizes_are_related = m->geometry->has_metric && is_one_block,
      .zero_inputs = {INPUT_PARAMETERS, m->geometry->input_count + 1, m->geometry->scale_count}};
}

void add_size_guides(Model *m) {
  const int n = m->state_count;
  Expr sizes[MAX_STATE];
  variables(m->space.g, GROUP_A, 0, n, sizes);
  const UnitsGiven given = units_given(m, n, m->size_guides ? m->size_guides : m->flow, sizes);
  Expr *guides = magnitudes_of_kinds(m->space.arena, m->space.g, &given, sizes) + n;
  for (int i = 0; i < n; i++) guides[i] = apply(m->space.g, OP_SHIFTED, number(1), guides[i]);
  model_add_written(m, "size_guides", 1, n, guides);
}

static const char *single_name(Arena *arena, const Function *f) {
  return f->signature->also_in_double ? arena_format(arena, "single_%s", f->name) : f->name;
}

static bool needs_joining(const FunctionInUnits *f) {
  return f->delicate.count || f->given->signature->takes_turns;
}

/* The arguments go back into the user's units for the delicate part, whose outputs join them. */
static void write_delicate_call(const FunctionInUnits *f, Text *text) {
  const Signature *s = f->given->signature;
  const int arrays = s->takes_turns ? 1 : f->given->arguments, length = s->takes[0].count;
  for (int k = 0; k < arrays; k++) {
    text_add(text, "  real own_%c[%d];\n", 'a' + k, s->takes[k].count + 1);
    for (int i = 0; i < s->takes[k].count; i++)
      text_add(text, "  own_%c[%d] = from_unit(u, %d, %c[%d]);\n", 'a' + k, i,
               s->takes[k].items[i].of, 'a' + k, i);
  }
  text_add(text, "  real found[%d];\n  %s(u, time, ", f->delicate.count, f->delicate.name);
  for (int k = 0; k < f->given->arguments; k++)
    text_add(text, "%s%c, ", k < arrays ? "own_" : "", 'a' + k);
  text_add(text, "found);\n  single joined[%d];\n", length + f->delicate.count);
  text_add(text, "  EACH_OF_MANY (i, %d) joined[i] = a[i];\n", length);
  text_add(text, "  EACH_OF_MANY (i, %d) joined[%d + i] = in_unit(u, %d + i, found[i]);\n",
           f->delicate.count, length, f->first_kind);
}

static void write_joined(Arena *arena, const FunctionInUnits *f, Text *text) {
  const Function *given = f->given;
  const bool takes_turns = given->signature->takes_turns;
  const char *name = single_name(arena, given);
  text_add(text, "FUNCTION void %s(const real *u, real time", name);
  for (int k = 0; k < given->arguments; k++)
    text_add(text, ", const %s *%c", k == 1 && takes_turns ? "real" : "single", 'a' + k);
  text_add(text, ", single *out) {\n");
  if (f->delicate.count) write_delicate_call(f, text);
  text_add(text, "  %s(u, time, %s, %.*sout);\n}\n", f->single.name,
           f->delicate.count ? "joined" : "a", 3 * (f->single.arguments - 1), "b, c, ");
  text_add(text, "#define %s_ARRAYS %d\n#define %s_OUTPUTS %d\n", name, given->arguments, name,
           given->count);
}

/* Their uniforms are each unit and its inverse, and then those of the functions. */
static SingleCode emit_step(const Model *m, StepInUnits *step, int *singles) {
  Arena *arena = m->space.arena;
  Graph *g = m->space.g;
  Function *functions = NEW(arena, Function, step->count);
  SCOPED_TEXT joints = {0};
  for (int i = 0; i < step->count; i++) {
    FunctionInUnits *f = &step->functions[i];
    const char *name = f->given->name;
    f->delicate.name = arena_format(arena, "%s_delicate", name);
    f->single.name =
        needs_joining(f) ? arena_format(arena, "%s_rest", name) : single_name(arena, f->given);
    if (f->given->signature->takes_turns) f->single.arguments = 1;
    functions[i] = f->single;
    if (needs_joining(f)) write_joined(arena, f, &joints);
  }
  const SingleCode code = emit_in_single(arena, g, true, step->count, functions);
  const int count = 2 * step->kind_count + code.uniform_count;
  Expr *uniforms = NEW(arena, Expr, count);
  for (int i = 0; i < count; i++)
    uniforms[i] =
        i < 2 * step->kind_count
            ? apply(g, OP_SHIFTED, number(1), scale(i % 2 ? -1 : 1, step->kind_exponents[i / 2]))
            : code.uniforms[i - 2 * step->kind_count];
  *singles = code.uniform_count;
  return (SingleCode){arena_format(arena, "%s%s", code.text, joints.data), uniforms, count};
}

/* A version in double precision serves only rare work, so it comes after those that a step calls.
 */
static void leave_doubles(Arena *arena, const StepInUnits *step, Library *library) {
  const Library whole = *library;
  Function *left = NULL;
  library->count = 0;
  for (int i = 0; i <= whole.count; i++) {
    if (i == whole.leading) library->leading = library->count;
    for (const Function *f = whole.functions; i == whole.stepping && f < whole.functions + i; f++)
      if (f->signature && f->signature->also_in_double) APPEND(arena, left, library->count, *f);
    if (i == whole.stepping) library->stepping = library->count;
    if (i < whole.count && !whole.functions[i].signature)
      APPEND(arena, left, library->count, whole.functions[i]);
    for (const FunctionInUnits *f = step->functions; f < step->functions + step->count; f++)
      if (f->given == &whole.functions[i] && f->delicate.count)
        APPEND(arena, left, library->count, f->delicate);
  }
  library->functions = left;
}

void move_step_to_single(Model *m, Library *library, Text *source) {
  Expr sizes[MAX_STATE];
  variables(m->space.g, GROUP_INPUT, geometry_reach(m->geometry) + 2, m->state_count, sizes);
  const UnitsGiven given = units_given(m, m->guided_kinds, m->kind_guides, sizes);
  StepInUnits step =
      put_in_units(m->space.arena, m->space.g, &given, sizes, library->count, library->functions);
  if (m->space.g->too_large) return;
  int singles;
  library->singles = emit_step(m, &step, &singles);
  library->reserved = 2 * step.kind_count + (singles + 1) / 2;
  library->inputs += m->state_count;
  leave_doubles(m->space.arena, &step, library);
  text_add(source, "#define UNITS %d\n#define PACKED_SINGLES %d\n", step.kind_count, singles);
}
