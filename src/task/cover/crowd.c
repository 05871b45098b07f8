#include "task/cover/crowd.h"

#include "numeric/array.h"
#include "task/random.h"
#include <math.h>

/* Settled templates are offered to signals up to this loss. */
static const double SETTLE_REACH = 1.6;

emribank_status crowd_draw(signal_crowd *crowd, const cover_cell *cell, uint64_t seed,
                           size_t guides, size_t witnesses, emribank_error *error) {
    template_set *signals = &crowd->sample.set;
    signals->count = 0;
    TRY(sample_draw(&crowd->sample, crowd->space, cell, random_bits(seed, 0), guides, error));
    crowd->guides = signals->count;
    TRY(sample_draw(&crowd->sample, crowd->space, cell, random_bits(seed, 1), witnesses, error));
    TRY(tree_build(&crowd->tree, &crowd->space->rule, signals, 0, error));
    TRY(RESIZE(crowd->nearest, signals->count, error));
    for (size_t i = 0; i < signals->count; i++)
        crowd->nearest[i] = (nearest_template){set_has_inspiral(signals, i) ? INFINITY : 0, 0};
    return EMRIBANK_OK;
}

void crowd_free(signal_crowd *crowd) {
    sample_free(&crowd->sample);
    tree_free(&crowd->tree);
    free(crowd->nearest);
    free(crowd->scratch.links);
    *crowd = (signal_crowd){0};
}

typedef struct {
    const signal_crowd *crowd;
    const chart *map;
    double reach;
    link_list *list;
    emribank_status status;
    emribank_error *error;
} gathering;

static void gather_signal(tree_query *query, uint32_t signal) {
    gathering *work = query->context;
    double at[CHART_AXES];
    space_locate(work->crowd->space, work->map, &work->crowd->sample.set, signal, at);
    crowd_link link = {.signal = signal};
    for (int k = 0; k < CHART_AXES; k++)
        link.at[k] = (float)at[k];
    if (!(link_loss(&link, NO_OFFSET) <= work->reach) || work->status != EMRIBANK_OK)
        return;
    link_list *list = work->list;
    work->status = GROW(list->links, list->capacity, list->count + 1, work->error);
    if (work->status == EMRIBANK_OK)
        list->links[list->count++] = link;
}

emribank_status crowd_gather(const signal_crowd *crowd, const template_set *set, size_t index,
                             double reach, chart *map, link_list *list, emribank_error *error) {
    power_profile profile;
    chart_of_template(map, &profile, &crowd->space->rule, set, index);
    gathering work = {crowd, map, reach, list, EMRIBANK_OK, error};
    tree_query query = {.set = set,
                        .index = index,
                        .profile = &profile,
                        .reach = reach * crowd->space->loss,
                        .visit = gather_signal,
                        .context = &work};
    tree_search(&crowd->tree, &query);
    return work.status;
}

emribank_status crowd_settle(signal_crowd *crowd, const template_set *set, emribank_error *error) {
    link_list *list = &crowd->scratch;
    for (size_t member = 0; member < set->count; member++) {
        if (!set_has_inspiral(set, member))
            continue;
        chart map;
        list->count = 0;
        TRY(crowd_gather(crowd, set, member, SETTLE_REACH, &map, list, error));
        for (const crowd_link *link = list->links; link < list->links + list->count; link++) {
            float loss = link_loss(link, NO_OFFSET);
            if (loss < crowd->nearest[link->signal].loss)
                crowd->nearest[link->signal] = (nearest_template){loss, (uint32_t)member};
        }
    }
    return EMRIBANK_OK;
}
