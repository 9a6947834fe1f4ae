/* Files built into the binary by cmake/Embed.cmake. A list ends with a NULL name. */
#pragma once

typedef struct {
  const char *name, *text;
} EmbeddedFile;

extern const EmbeddedFile embedded_kernels[], embedded_systems[], embedded_templates[];
