#include "task/cover/holes.h"

#include "numeric/array.h"
#include <math.h>

/* Every signal whose chart loss is above DOUBTFUL gets an exact match, and one in AUDIT of the
 * others. If one of those is in truth not covered, all get one. */
static const float DOUBTFUL = 0.85F;
enum { AUDIT = 64 };

static emribank_status match_exactly(signal_crowd *crowd, const template_set *templates,
                                     size_t signal, emribank_error *error) {
    nearest_template *nearest = &crowd->nearest[signal];
    if (isinf(nearest->loss) || !set_has_inspiral(&crowd->sample.set, signal))
        return EMRIBANK_OK;
    emribank_template a = set_view(&crowd->sample.set, signal);
    emribank_template b = set_view(templates, nearest->member);
    double match = 0;
    TRY(emribank_match(crowd->space->matcher, &a, &b, &match, NULL, error));
    nearest->loss = (float)(-log(match) / crowd->space->loss);
    return EMRIBANK_OK;
}

static emribank_status judge(signal_crowd *crowd, const template_set *templates,
                             emribank_error *error) {
    size_t count = crowd->sample.set.count;
    bool charts_hold = true;
    for (size_t i = 0; i < count; i++) {
        bool is_doubtful = crowd->nearest[i].loss > DOUBTFUL;
        if (is_doubtful || i % AUDIT == 0)
            TRY(match_exactly(crowd, templates, i, error));
        charts_hold &= is_doubtful || crowd->nearest[i].loss <= 1;
    }
    for (size_t i = 0; !charts_hold && i < count; i++)
        TRY(match_exactly(crowd, templates, i, error));
    return EMRIBANK_OK;
}

static double missed_weight(const signal_crowd *crowd, float above) {
    double sum = 0;
    for (size_t i = 0; i < crowd->sample.set.count; i++)
        sum += crowd->nearest[i].loss > above ? crowd->sample.weight[i] : 0;
    return sum;
}

/* Makes a signal a template, and takes what that covers from the missed weight. */
static emribank_status promote(signal_crowd *crowd, template_set *templates, size_t signal,
                               double *missed, emribank_error *error) {
    const template_set *signals = &crowd->sample.set;
    TRY(set_generate(templates, crowd->space->generator, &signals->members[signal].binary, 1,
                     error));
    chart map;
    link_list *list = &crowd->scratch;
    list->count = 0;
    TRY(crowd_gather(crowd, signals, signal, HOLE_LOSS, &map, list, error));
    for (const crowd_link *link = list->links; link < list->links + list->count; link++) {
        nearest_template *nearest = &crowd->nearest[link->signal], before = *nearest;
        float loss = link_loss(link, NO_OFFSET);
        if (before.loss <= 1 || loss >= before.loss)
            continue;
        *nearest = (nearest_template){loss, (uint32_t)(templates->count - 1)};
        TRY(match_exactly(crowd, templates, link->signal, error));
        if (nearest->loss > before.loss)
            *nearest = before;
        if (nearest->loss <= 1)
            *missed -= crowd->sample.weight[link->signal];
    }
    return EMRIBANK_OK;
}

emribank_status fill_holes(signal_crowd *crowd, template_set *templates, double allowed,
                           hole_report *result, emribank_error *error) {
    size_t before = templates->count;
    TRY(crowd_settle(crowd, templates, error));
    TRY(judge(crowd, templates, error));
    double all = missed_weight(crowd, -INFINITY), missed = missed_weight(crowd, 1);
    result->missed = all > 0 ? missed / all : 0;
    /* The deepest holes are the widest, so they come first. */
    for (int tenths = (int)(10 * HOLE_LOSS); tenths >= 10; tenths--) {
        float above = (float)tenths / 10;
        for (size_t i = 0; i < crowd->sample.set.count; i++)
            if (crowd->nearest[i].loss > above && (above >= HOLE_LOSS || missed > allowed * all))
                TRY(promote(crowd, templates, i, &missed, error));
    }
    result->added = templates->count - before;
    return EMRIBANK_OK;
}
