/* Finding the binary, inside the box, whose template lies at a site. */
#ifndef TASK_COVER_REALIZE_H
#define TASK_COVER_REALIZE_H

#include "task/cover/relax.h"

/* Appends a template for each site. */
emribank_status realize_sites(const site_arrangement *arrangement, const signal_crowd *crowd,
                              const cover_cell *cell, template_set *templates,
                              emribank_error *error);

#endif
