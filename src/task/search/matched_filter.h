/* The matched filter of prepared data with one template after another. */
#ifndef TASK_MATCHED_FILTER_H
#define TASK_MATCHED_FILTER_H

#include "task/search/condition.h"

typedef struct matched_filter matched_filter;

/* The data, and the model of the templates, must outlive the filter. */
emribank_status filter_new(const conditioned_data *data, const emribank_model *model,
                           matched_filter **filter, emribank_error *error);
void filter_free(matched_filter *filter);

typedef struct {
    double snr, end_time_s;
} filter_peak;

/* The greatest SNR over time and phase, and with a sky position over the orientation too. Both
 * numbers are NaN if the template's band falls between two of the data's frequencies.
 *
 * The data are taken as periodic. Of the end times one length apart, the one given puts at least a
 * tenth of the template after their start. */
emribank_status filter_template(matched_filter *filter, const emribank_template *inspiral,
                                filter_peak *peak, emribank_error *error);

/* The SNR^2 of the last template if it ends at this time. */
double filter_snr2_at(const matched_filter *filter, double end_time_s);

#endif
