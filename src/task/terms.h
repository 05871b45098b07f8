/* The lengths of a bank's series, K and J. */
#ifndef TASK_TERMS_H
#define TASK_TERMS_H

#include "store/bank.h"
#include "task/points.h"

/* Fills in a bank's settings. Lengths that the job leaves open are the greatest that a sample of
 * the points needs. The sample follows from the points alone, and it is measured on the portable
 * vector width, so every run and shard of a job gets the same answer on any machine.
 *
 * With `together` the call is collective, and the ranks share the search of a long table. */
emribank_status choose_settings(const job_spec *job, const point_source *points, bool together,
                                bank_settings *settings, emribank_error *error);

/* Collective. Under --resume, takes the lengths of this job's unfinished or whole bank if there is
 * one: the release that began it may have chosen others. */
void keep_earlier_lengths(const run_state *run, const job_spec *job, bank_settings *settings);

#endif
