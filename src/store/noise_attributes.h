/* Recording a noise curve in a file: `noise`, and for a table `noise_kind` and `noise_digest`. */
#ifndef STORE_NOISE_ATTRIBUTES_H
#define STORE_NOISE_ATTRIBUTES_H

#include "job/noise_spec.h"
#include "store/layout.h"

/* Takes a resolved specification. A table counts in the identity by its numbers, not its path. */
void layout_set_noise(file_layout *layout, const noise_spec *noise);

/* False if the file records none. */
bool layout_noise(const file_layout *layout, noise_spec *noise);

#endif
