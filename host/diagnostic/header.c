/* The part of the generated header that follows from the layout and the diagnostics in use. */
#include "diagnostic/catalogue.h"

static void add_in_capitals(Text *source, const char *name) {
  for (; *name; name++)
    text_add(source, "%c", *name >= 'a' && *name <= 'z' ? *name - 'a' + 'A' : *name);
}

/* A stored run may hold more than it uses, and the kernel is not told of that. */
static gyro_status write_offsets(const Plan *plan, Text *source) {
  const Layout *layout = &plan->shape.layout;
  for (const Place *place = layout->places; place < layout->places + layout->place_count; place++) {
    if (place->quantity->use == USED_AS_HEAD || !plan_uses_quantity(plan, place->quantity))
      continue;
    if (place->offset == NOT_HELD)
      return REFUSE("the file is damaged: it lacks '%s', which its study needs",
                    place->quantity->name);
    text_add(source, "#define AT_");
    add_in_capitals(source, place->quantity->name);
    text_add(source, " %d\n", place->offset);
    if (!place->quantity->is_in_rows) continue;
    text_add(source, "#define AT_ROW_");
    add_in_capitals(source, place->quantity->name);
    text_add(source, " %d\n", shape_row_extra(&plan->shape, place->quantity));
  }
  text_add(source, "#define ROW_EXTRAS %d\n", shape_row_extra(&plan->shape, NULL));
  text_add(source, "#define FREQUENT_END %d\n", layout->frequent_end);
  return GYRO_OK;
}

static void write_row_tables(const Plan *plan, Text *source) {
  for (const Diagnostic *const *d = DIAGNOSTICS; *d; d++) {
    if (!(*d)->rows || !(*d)->is_wanted(plan)) continue;
    text_add(source, "#define ");
    add_in_capitals(source, (*d)->rows->name);
    text_add(source, "_ROWS %d\n", shape_row_table(&plan->shape, (*d)->rows));
  }
}

static void write_hooks(const Plan *plan, Text *source) {
#define AS_NAME(id) #id,
  static const char *const NAMES[] = {EACH_HOOK(AS_NAME)};
  for (int hook = 0; hook < HOOK_COUNT; hook++) {
    text_add(source, "#define %s(X)", NAMES[hook]);
    for (const Diagnostic *const *d = DIAGNOSTICS; *d; d++)
      if ((*d)->hooks[hook] && (*d)->is_wanted(plan)) text_add(source, " X(%s)", (*d)->name);
    text_add(source, "\n");
  }
}

gyro_status diagnostics_write_header(Plan *plan) {
  Text *source = &plan->source;
  text_add(source, "#ifdef INCLUDE_DIAGNOSTICS\n");
  for (const Diagnostic *const *d = DIAGNOSTICS; *d; d++)
    if ((*d)->is_wanted(plan))
      text_add(source, "#include \"%s/%s.h\"\n", (*d)->hooks[ON_KICK] ? "operators" : "diagnostics",
               (*d)->name);
  text_add(source, "#else\n");
  TRY(write_offsets(plan, source));
  write_row_tables(plan, source);
  write_hooks(plan, source);
  TRY(source_write(&plan->model, plan->method, &plan->options, source));
  text_add(source, "#endif\n");
  return GYRO_OK;
}
