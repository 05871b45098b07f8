/* The steps from a job's entries to the job, in the order in which they are taken. */
#ifndef JOB_SECTIONS_H
#define JOB_SECTIONS_H

#include "job/entries.h"
#include "job/job.h"

emribank_status job_from_entries(const job_entries *entries, job_purpose purpose, job_spec **job,
                                 emribank_error *error);

/* [bank] model, with its options. */
emribank_status read_bank_model(const job_entries *entries, model_spec *spec,
                                emribank_error *error);
emribank_status read_inspiral(const job_entries *entries, job_spec *job, emribank_error *error);
emribank_status read_dephase(const job_entries *entries, job_spec *job, emribank_error *error);
emribank_status read_placement(const job_entries *entries, job_spec *job, emribank_error *error);
emribank_status read_space(const job_entries *entries, job_spec *job, emribank_error *error);

/* These read a key that names a file, and the keys that follow it. */
emribank_status read_noise(const job_entries *entries, job_key key, noise_spec *noise,
                           emribank_error *error);
emribank_status read_file_key(const job_entries *entries, job_key key, job_file *file,
                              emribank_error *error);

/* These leave *value as it is if the key is absent. */
emribank_status read_quantity(const job_entries *entries, job_key key, unit_kind unit,
                              double *value, emribank_error *error);
emribank_status read_count(const job_entries *entries, job_key key, uint64_t least, uint64_t most,
                           uint64_t *value, emribank_error *error);

/* Tells the user, through the job's note, of any key from `first` to `last` that was given. */
void note_unused(const job_entries *entries, job_key first, job_key last, const char *reason,
                 job_spec *job);

#endif
