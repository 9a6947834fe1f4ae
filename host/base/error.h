/* Failing with a status and a message. */
#pragma once
#include <gyromap/gyromap.h>

#define PRINTF_LIKE(at) __attribute__((format(printf, at, (at) + 1)))

void error_set(const char *format, ...) PRINTF_LIKE(1);
/* Puts context in front of the current message. */
void error_prefix(const char *format, ...) PRINTF_LIKE(1);

#define REFUSE(...) (error_set(__VA_ARGS__), GYRO_BAD_INPUT)
#define FAIL(...) (error_set(__VA_ARGS__), GYRO_FAILED)

#define TRY_OR(call, on_failure)                                                                   \
  do {                                                                                             \
    const gyro_status tried = (call);                                                              \
    if (tried != GYRO_OK) {                                                                        \
      on_failure;                                                                                  \
      return tried;                                                                                \
    }                                                                                              \
  } while (0)
#define TRY(call) TRY_OR(call, (void)0)
#define TRY_IN(call, ...) TRY_OR(call, error_prefix(__VA_ARGS__))

/* Where notes and warnings go. */
typedef struct {
  gyro_note_fn *function;
  void *context;
} Notes;

void inform(const Notes *notes, const char *format, ...) PRINTF_LIKE(2);
#define WARN(notes, ...) inform(notes, "warning: " __VA_ARGS__)
