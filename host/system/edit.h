/* Changing the text of a system file, which a run then stores. */
#pragma once
#include "base/text.h"

/* Gives a parameter or a definition another value, and keeps the numbers of the other lines. A name
 * that the text lacks is added at its end, under `section`. */
gyro_status system_text_set(Text *text, const char *section, const char *name, const char *value);
