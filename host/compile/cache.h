/* Compiled kernels, kept between runs. The cache only ever saves time: an entry that is damaged or
 * someone else's is compiled again, and a folder that cannot be written is done without. */
#pragma once
#include "base/text.h"

typedef gyro_status Compiler(const void *context, Text *binary);

/* `recipe` must name everything the binary depends on but the embedded kernel files. */
gyro_status cache_fetch(const char *recipe, Compiler *compile, const void *context,
                        const Notes *notes, Text *binary);
