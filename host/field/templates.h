/* Writing a system's text from templates: the .ini files of host/field and host/particle. */
#pragma once
#include "base/embedded.h"
#include "base/text.h"

static inline void add_template(Text *system, const char *name) {
  for (const EmbeddedFile *file = embedded_templates; file->name; file++)
    if (text_equal(file->name, name)) text_add(system, "%s\n", file->text);
}

static inline void add_value(Text *system, const char *name, double value) {
  text_add(system, "%s = ", name);
  text_add_number(system, value);
  text_add(system, "\n");
}
