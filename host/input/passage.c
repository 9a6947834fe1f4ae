#include "input/passage.h"

#include "base/text.h"

Passage passage_from(Passage passage, const char *position) {
  for (; passage.text < position; passage.text++) {
    if (*passage.text == '\n' && passage.line) {
      passage.line++;
      passage.column = 1;
    } else if (((unsigned char)*passage.text & 0xC0U) != 0x80) { /* characters, not bytes */
      passage.column++;
    }
  }
  return passage;
}

void passage_error(Passage where, const char *format, ...) {
  SCOPED_TEXT cause = {0};
  TEXT_ADD_ARGUMENTS(&cause, format);
  if (where.line)
    error_set("%s:%d:%d: %s", where.origin, where.line, where.column, cause.data);
  else if (where.column > 1)
    error_set("%s, column %d: %s", where.origin, where.column, cause.data);
  else
    error_set("%s: %s", where.origin, cause.data);
}
