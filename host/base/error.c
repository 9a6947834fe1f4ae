#include "base/error.h"

#include "base/text.h"

static _Thread_local char message[4096];

const char *gyro_error(void) { return message; }

void error_set(const char *format, ...) {
  SCOPED_TEXT text = {0};
  TEXT_ADD_ARGUMENTS(&text, format);
  snprintf(message, sizeof message, "%s", text.data);
}

void error_prefix(const char *format, ...) {
  SCOPED_TEXT text = {0};
  TEXT_ADD_ARGUMENTS(&text, format);
  error_set("%s: %s", text.data, message);
}

void inform(const Notes *notes, const char *format, ...) {
  if (!notes || !notes->function) return;
  SCOPED_TEXT text = {0};
  TEXT_ADD_ARGUMENTS(&text, format);
  notes->function(notes->context, text.data);
}
