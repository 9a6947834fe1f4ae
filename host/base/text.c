#include "base/text.h"

#include <locale.h>
#include <math.h>
#include <pthread.h>
#include <stdlib.h>
#include <string.h>

static locale_t plain_locale;
static void open_plain_locale(void) { plain_locale = newlocale(LC_ALL_MASK, "C", (locale_t)0); }

static locale_t plain(void) {
  static pthread_once_t once = PTHREAD_ONCE_INIT;
  pthread_once(&once, open_plain_locale);
  return plain_locale;
}

static void reserve(Text *text, size_t more) {
  if (text->length + more < text->capacity) return;
  text->capacity = GREATER(2 * text->capacity, text->length + more + 1);
  text->data = memory_resize(text->data, text->capacity, 1);
}

void text_add_list(Text *text, const char *format, va_list arguments) {
  const locale_t users = uselocale(plain());
  for (size_t needed = 64;;) {
    reserve(text, needed);
    const size_t room = text->capacity - text->length;
    va_list copy;
    va_copy(copy, arguments);
    needed = (size_t)vsnprintf(text->data + text->length, room, format, copy);
    va_end(copy);
    if (needed < room) {
      text->length += needed;
      break;
    }
  }
  uselocale(users);
}

void text_add(Text *text, const char *format, ...) { TEXT_ADD_ARGUMENTS(text, format); }

void text_add_bytes(Text *text, const void *bytes, size_t count) {
  reserve(text, count);
  if (count) memcpy(text->data + text->length, bytes, count);
  text->length += count;
  text->data[text->length] = '\0';
}

void text_add_number(Text *text, double value) {
  const size_t start = text->length;
  text_add(text, "%.15g", value);
  if (!isfinite(value) || strtod_l(text->data + start, NULL, plain()) == value) return;
  text->length = start;
  text_add(text, "%.17g", value);
}

void text_release(Text *text) {
  free(text->data);
  *text = (Text){0};
}

char *arena_format(Arena *arena, const char *format, ...) {
  SCOPED_TEXT text = {0};
  TEXT_ADD_ARGUMENTS(&text, format);
  return arena_copy(arena, text.data);
}

static size_t count_digits(const char *text) { return strspn(text, "0123456789"); }

size_t text_scan_number(const char *text, double *value) {
  size_t length = count_digits(text);
  if (text[length] == '.' && (length || text_is_digit(text[1])))
    length += 1 + count_digits(text + length + 1);
  if (!length) return 0;
  const size_t mantissa = length;
  if (text[length] && strchr("eEdD", text[length])) {
    const size_t digits_at = length + 1 + (text[length + 1] == '+' || text[length + 1] == '-');
    if (text_is_digit(text[digits_at])) length = digits_at + count_digits(text + digits_at);
  }
  char copy[400];
  if (length >= sizeof copy) return 0;
  memcpy(copy, text, length);
  copy[mantissa] = 'e';
  copy[length] = '\0';
  *value = strtod_l(copy, NULL, plain());
  return length;
}

char *text_trim(char *text) {
  while (text_is_space(*text)) text++;
  char *end = text + strlen(text);
  while (end > text && text_is_space(end[-1])) *--end = '\0';
  return text;
}

bool text_equal(const char *a, const char *b) { return strcmp(a, b) == 0; }
bool text_equal_any_case(const char *a, const char *b) { return strcasecmp_l(a, b, plain()) == 0; }
bool text_is_space(char c) { return c == ' ' || (c >= '\t' && c <= '\r'); }
bool text_is_digit(char c) { return c >= '0' && c <= '9'; }
