#include "input/ini.h"

#include "base/limits.h"

#include <string.h>

typedef struct {
  Arena *arena;
  Ini *ini;
  const Lines *lines;
  LocatedText section;
  Text value;     /* of the last entry, padded so that each part keeps its line and column */
  int value_line; /* where that value ends so far; 0 if no value is open */
  bool continued; /* its last line ended in a backslash */
} Reader;

static bool is_quote(char c) { return c == '"' || c == '\''; }

/* As in: histogram = x=0,1 ; y=0,1 */
static bool may_part_axes(const char *text, const char *mark) {
  const char *key = text + strspn(text, " \t"), *value = strpbrk(key, "=:"),
             *axis = value ? strchr(value + 1, '=') : NULL;
  const size_t length = strcspn(key, " \t=:");
  return length == strlen("histogram") && strncasecmp(key, "histogram", length) == 0 && axis &&
         axis < mark && strchr(mark, '=');
}

static gyro_status cut_comment(LocatedText line, char *text) {
  char quote = 0, last = '=';
  for (char *c = text; *c; c++) {
    if (quote) {
      if (*c == quote) quote = 0;
    } else if (is_quote(*c) && (last == '=' || last == ':')) {
      quote = *c;
    } else if ((*c == '#' || *c == ';') && (c == text || text_is_space(c[-1]))) {
      if (*c == ';' && text_is_digit(last) && strpbrk(c, "0123456789") &&
          !c[strspn(c, "0123456789.,;eE+- \t")])
        return REFUSE_AT(located_from(line, c), "this ';' could start a comment or part a list; "
                                                "write '#' or ','");
      if (*c == ';' && may_part_axes(text, c))
        return REFUSE_AT(located_from(line, c), "this ';' could start a comment or part two axes; "
                                                "write '#', or no space before it");
      *c = '\0';
      break;
    }
    if (!text_is_space(*c)) last = *c;
  }
  return GYRO_OK;
}

static LocatedText kept(Reader *r, LocatedText line, char *text) {
  text = text_trim(text);
  LocatedText whole = located_from(line, text);
  whole.text = arena_copy(r->arena, text);
  return whole;
}

static LocatedText unquoted(Reader *r, LocatedText whole) {
  const size_t length = strlen(whole.text);
  if (length < 2 || !is_quote(whole.text[0]) || whole.text[length - 1] != whole.text[0])
    return whole;
  whole.text = arena_copy_part(r->arena, whole.text + 1, length - 2);
  whole.column++;
  return whole;
}

static void close_value(Reader *r) {
  if (!r->value_line) return;
  LocatedText *value = &r->ini->entries[r->ini->count - 1].value;
  value->text = arena_copy(r->arena, r->value.data);
  *value = unquoted(r, *value);
  if (r->value_line != value->line) r->ini->entries[r->ini->count - 1].typed = value->text;
  r->value.length = 0;
  r->value_line = 0;
}

static void extend_value(Reader *r, LocatedText part) {
  if (!r->value.length) {
    r->ini->entries[r->ini->count - 1].value = part;
  } else {
    for (; r->value_line < part.line; r->value_line++) text_add(&r->value, "\n");
    text_add(&r->value, "%*s", part.column - 1, "");
  }
  const size_t length = strlen(part.text);
  r->continued = length && part.text[length - 1] == '\\';
  text_add_bytes(&r->value, part.text, length - r->continued);
  r->value_line = part.line;
}

/* Without indentation or a backslash, only an operator at the break shows that a formula goes on.
 */
static bool continues_value(const Reader *r, LocatedText part) {
  if (!r->value_line) return false;
  if (part.column > 1 || strchr("+-*/^),<>", part.text[0])) return true;
  return r->value.length && strchr("+-*/^(,<>", r->value.data[r->value.length - 1]);
}

static const char *typed_value(Reader *r, LocatedText line, const char *start, LocatedText value) {
  const size_t length = strlen(unquoted(r, value).text), quote = length < strlen(value.text);
  while (text_is_space(*start)) start++;
  SCOPED_TEXT typed = {0};
  lines_typed_part(r->lines, (size_t)(start - line.text) + quote, length, &typed);
  return arena_copy(r->arena, typed.data);
}

static gyro_status read_entry(Reader *r, LocatedText line, char *text, char *separator) {
  close_value(r);
  if (r->ini->count == MAX_INI_ENTRIES)
    return REFUSE_AT(line, "the file has over %d entries", MAX_INI_ENTRIES);
  const LocatedText value = kept(r, line, separator + 1);
  *separator = '\0';
  const LocatedText key = unquoted(r, kept(r, line, text));
  if (!*key.text) return REFUSE_AT(key, "expected a name before '='");
  APPEND(r->arena, r->ini->entries, r->ini->count,
         (IniEntry){r->section, key, value, typed_value(r, line, separator + 1, value)});
  extend_value(r, value);
  return GYRO_OK;
}

/* The '=' of a comparison, in a line that continues a formula, parts nothing. */
static char *find_separator(char *text) {
  char *found = strpbrk(text, "=:");
  return found && found > text && *found == '=' && strchr("<>", found[-1]) ? NULL : found;
}

static gyro_status read_line(Reader *r, LocatedText line, char *text) {
  TRY(cut_comment(line, text));
  text = text_trim(text);
  if (!*text) return GYRO_OK;
  if (*text == '[' && !r->continued) {
    close_value(r);
    char *last = text + strlen(text) - 1;
    if (*last != ']') return REFUSE_AT(located_from(line, last), "expected ']' to end the heading");
    *last = '\0';
    r->section = kept(r, line, text + 1);
    return GYRO_OK;
  }
  char *separator = find_separator(text);
  if (separator && !r->continued) return read_entry(r, line, text, separator);
  const LocatedText part = kept(r, line, text);
  if (!r->continued && !continues_value(r, part))
    return REFUSE_AT(part, "expected 'name = value' or a [heading], found '%.40s'", text);
  extend_value(r, part);
  return GYRO_OK;
}

static gyro_status read_lines(Reader *r, Lines *lines) {
  SCOPED_TEXT whole = {0};
  const char *origin = arena_copy(r->arena, lines->name);
  for (;;) {
    char *text;
    TRY(lines_next(lines, &text));
    if (!text) break;
    lines_typed_part(lines, 0, strlen(text), &whole);
    text_add(&whole, "\n");
    if (!lines->unlimited && whole.length > MAX_INI_BYTES)
      return REFUSE("%s has over %d bytes", origin, MAX_INI_BYTES);
    TRY(read_line(r, (LocatedText){text, origin, (int)lines->number, 1}, text));
  }
  close_value(r);
  r->ini->text = arena_copy(r->arena, whole.length ? whole.data : "");
  return GYRO_OK;
}

static void reader_release(Reader *r) { text_release(&r->value); }

gyro_status ini_read(Arena *arena, Lines *lines, Ini *ini) {
  *ini = (Ini){0};
  SCOPED(reader_release)
  Reader reader = {.arena = arena, .ini = ini, .lines = lines, .section = {.text = ""}};
  return read_lines(&reader, lines);
}

const char *ini_canonical(Arena *arena, const char *key, char joiner) {
  char *copy = arena_copy(arena, key);
  for (char *c = copy; *c; c++) {
    if (*c >= 'A' && *c <= 'Z') *c = (char)(*c - 'A' + 'a');
    if (*c == '-' || *c == '_' || *c == ' ') *c = joiner;
  }
  return copy;
}
