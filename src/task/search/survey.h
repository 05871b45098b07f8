/* What a search must know of a whole bank before it starts, and whether data will do for it. */
#ifndef TASK_SURVEY_H
#define TASK_SURVEY_H

#include "store/bank.h"
#include "task/search/strain.h"

typedef struct {
    double value;
    uint64_t row; /* the first that has it */
} bank_extreme;

/* Over the rows that are searched. */
typedef struct {
    bank_extreme lowest_hz, highest_hz, longest_s;
    uint64_t searched;
    uint64_t slow; /* rows that chirp too little for stationary phase */
} bank_survey;

/* Collective. Rows with any of the flags `skipped` are left out. */
emribank_status survey_bank(bank_reader *bank, unsigned skipped, bank_survey *survey,
                            emribank_error *error);

/* Refuses data that are too short or sampled too slowly, and names the row that they fail. */
emribank_status survey_check_data(const bank_survey *survey, const char *path,
                                  const strain_data *data, emribank_error *error);

#endif
