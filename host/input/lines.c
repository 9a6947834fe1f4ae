#include "input/lines.h"

#include "base/guard.h"
#include "base/limits.h"

#include <errno.h>
#include <iconv.h>
#include <inttypes.h>
#include <string.h>

static void start(Lines *lines, FILE *file, const char *name) {
  *lines = (Lines){.file = file, .name = name};
  const int first = getc(file), second = getc(file);
  if ((first == 0xFF && second == 0xFE) || (first > 0 && second == 0))
    lines->encoding = ENCODING_UTF16_LITTLE;
  if ((first == 0xFE && second == 0xFF) || (first == 0 && second > 0))
    lines->encoding = ENCODING_UTF16_BIG;
  lines->ahead[1] = first;
  lines->ahead[0] = second;
  lines->ahead_count = 2;
}

gyro_status lines_open(Lines *lines, const char *path) {
  FILE *file = fopen(path, "rbe");
  if (!file && errno == ENOMEM) memory_exhausted();
  if (!file) return REFUSE("cannot read %s: %s", path, strerror(errno));
  start(lines, file, path);
  return GYRO_OK;
}

void lines_open_memory(Lines *lines, const char *name, const void *bytes, size_t count) {
  FILE *file = count ? fmemopen((void *)bytes, count, "rb") : fmemopen("\n", 1, "rb");
  if (!file) memory_exhausted();
  start(lines, file, name);
}

void lines_close(Lines *lines) {
  if (lines->file) fclose(lines->file);
  text_release(&lines->raw);
  text_release(&lines->line);
  *lines = (Lines){0};
}

static void add_character(Text *text, uint32_t code) {
  static const unsigned char LEAD[] = {0, 0xC0, 0xE0, 0xF0};
  const int extra = (code >= 0x80) + (code >= 0x800) + (code >= 0x10000);
  unsigned char bytes[4];
  for (int i = extra; i > 0; i--, code >>= 6) bytes[i] = (unsigned char)(0x80 | (code & 0x3F));
  bytes[0] = (unsigned char)(LEAD[extra] | code);
  text_add_bytes(text, bytes, (size_t)extra + 1);
}

/* One character. A byte that starts no UTF-8 sequence is read as Windows Latin-1. */
static uint32_t take_character(const unsigned char **at) {
  const unsigned char *bytes = *at, lead = *(*at)++;
  const int extra = lead > 0xF4 ? 0 : (lead >= 0xC2) + (lead >= 0xE0) + (lead >= 0xF0);
  uint32_t code = lead & (0x3FU >> extra);
  int read = 0;
  while (read < extra && (bytes[read + 1] & 0xC0U) == 0x80)
    code = code << 6 | (bytes[++read] & 0x3FU);
  if (extra && read == extra && code >= 0x80) {
    *at += extra;
    return code;
  }
  if (lead >= 0x91 && lead <= 0x94) return lead <= 0x92 ? '\'' : '"';
  return lead == 0x96 ? '-' : lead;
}

/* 0 for a character to drop. */
static uint32_t plain_form(uint32_t code) {
  switch (code) {
  case 0x2212:
  case 0x2010:
  case 0x2011:
  case 0x2013: return '-';
  case 0xA0:
  case 0x2007:
  case 0x2009:
  case 0x202F: return ' ';
  case 0x2018:
  case 0x2019: return '\'';
  case 0x201C:
  case 0x201D:
  case 0x201E: return '"';
  case 0xB5: return 0x3BC; /* the micro sign, which is Latin-1's mu */
  case 0xFEFF:
  case 0x200B:
  case 0x1A: return 0;
  default: return code;
  }
}

void clean_text(const char *raw, Text *clean) {
  clean->length = 0;
  const unsigned char *at = (const unsigned char *)raw;
  for (;;) {
    const unsigned char *ascii = at;
    while (*at && *at < 0x80 && *at != 0x1A) at++;
    text_add_bytes(clean, ascii, (size_t)(at - ascii));
    if (!*at) return;
    const uint32_t code = plain_form(take_character(&at));
    if (code) add_character(clean, code);
  }
}

void lines_typed_part(const Lines *lines, size_t first, size_t length, Text *typed) {
  SCOPED_TEXT clean = {0};
  text_add_bytes(typed, "", 0);
  const unsigned char *at = (const unsigned char *)(lines->raw.length ? lines->raw.data : "");
  while (*at && clean.length < first + length) {
    const uint32_t code = take_character(&at), plain = plain_form(code);
    if (clean.length > first || (plain && clean.length == first)) add_character(typed, code);
    if (plain) add_character(&clean, plain);
  }
}

static int next_byte(Lines *lines) {
  return lines->ahead_count ? lines->ahead[--lines->ahead_count] : getc_unlocked(lines->file);
}

static size_t unit_bytes(const Lines *lines) { return lines->encoding == ENCODING_BYTES ? 1 : 2; }

/* Half a UTF-16 unit comes back as 0, which no text holds. */
static int next_unit(Lines *lines) {
  const int first = next_byte(lines);
  if (lines->encoding == ENCODING_BYTES || first == EOF) return first;
  const int second = next_byte(lines);
  if (second == EOF) return 0;
  return lines->encoding == ENCODING_UTF16_BIG ? first << 8 | second : second << 8 | first;
}

static void add_unit(Lines *lines, int unit) {
  const unsigned char bytes[] = {(unsigned char)unit, (unsigned char)(unit >> 8)};
  text_add_bytes(&lines->raw, bytes, unit_bytes(lines));
}

/* Turns the raw line, as add_unit() left it, into UTF-8. Half a surrogate pair becomes '?'. */
static gyro_status decode_utf16(Lines *lines) {
  SCOPED_ARENA arena = {0};
  size_t left = lines->raw.length, room = 2 * left;
  char *from = lines->raw.data, *decoded = NEW(&arena, char, room), *to = decoded;
  iconv_t converter = iconv_open("UTF-8", "UTF-16LE");
  if ((intptr_t)converter == -1)
    return FAIL("cannot read %s as UTF-16: %s", lines->name, strerror(errno));
  while (iconv(converter, &from, &left, &to, &room) == (size_t)-1)
    *to++ = '?', room--, from += 2, left -= 2;
  iconv_close(converter);
  lines->raw.length = 0;
  text_add_bytes(&lines->raw, decoded, (size_t)(to - decoded));
  return GYRO_OK;
}

gyro_status lines_next(Lines *lines, char **line) {
  *line = NULL;
  lines->raw.length = 0;
  lines->number++;
  int unit = next_unit(lines);
  if (lines->after_return && unit == '\n') unit = next_unit(lines);
  for (; unit != EOF && unit != '\n' && unit != '\r'; unit = next_unit(lines)) {
    if (!unit) return REFUSE("%s:%" PRId64 ": this is not a text file", lines->name, lines->number);
    if (!lines->unlimited && lines->raw.length >= MAX_LINE_BYTES * unit_bytes(lines))
      return REFUSE("%s:%" PRId64 ": the line has over %d bytes", lines->name, lines->number,
                    MAX_LINE_BYTES);
    add_unit(lines, unit);
  }
  if (ferror(lines->file)) return REFUSE("cannot read %s: %s", lines->name, strerror(errno));
  lines->after_return = unit == '\r';
  if (unit == EOF && !lines->raw.length) return GYRO_OK;
  if (lines->encoding != ENCODING_BYTES && lines->raw.length) TRY(decode_utf16(lines));
  clean_text(lines->raw.length ? lines->raw.data : "", &lines->line);
  *line = lines->line.data;
  return GYRO_OK;
}
