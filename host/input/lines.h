/* Lines of a text file as clean UTF-8, however it was saved: with a byte-order mark, as UTF-16 or
 * Windows Latin-1, with any line ending, with typographic minus signs, quotes and spaces. */
#pragma once
#include "base/text.h"

typedef enum { ENCODING_BYTES, ENCODING_UTF16_LITTLE, ENCODING_UTF16_BIG } Encoding;

typedef struct {
  FILE *file;
  const char *name;
  Encoding encoding;
  int ahead[2], ahead_count; /* the bytes that told the encoding */
  bool after_return;
  bool unlimited; /* in size, as text that gyromap stored is */
  int64_t number; /* of the current line, from 1 */
  Text raw, line;
} Lines;
#define SCOPED_LINES SCOPED(lines_close) Lines

gyro_status lines_open(Lines *lines, const char *path);
void lines_open_memory(Lines *lines, const char *name, const void *bytes, size_t count);
/* Sets *line to the next line, which the caller may change, or to NULL at the end. */
gyro_status lines_next(Lines *lines, char **line);
/* A part of the current line as UTF-8, but with its own signs, quotes and spaces, as a path needs
 * them. `first` and `length` are bytes of the clean line. */
void lines_typed_part(const Lines *lines, size_t first, size_t length, Text *typed);
void lines_close(Lines *lines);

/* The same cleaning for text that came from elsewhere, such as a flag. */
void clean_text(const char *raw, Text *clean);
