#include "task/cover/relax.h"

#include "numeric/array.h"
#include <math.h>

#define NO_SITE UINT32_MAX
enum { ROUNDS = 4, MOVES = 4 };

/* Losses: that at which a signal seeds a site, that up to which a site knows signals, that from
 * which a signal counts as in danger, and the most that any counts for. */
static const float SEED_LOSS = 1.9F, LINK_REACH = 2.7F, DANGER = 0.6F, LOSS_CAP = 2;

/* Neighbours move at once, so each goes half way; any further and they swing. */
static const float STEP = 0.5F;

/* So many more sites, in proportion, bring the missed share down by a factor of e. Rounds end
 * within CLOSE_ENOUGH such factors of the aim. */
static const double SITES_PER_E_FOLD = 0.06, CLOSE_ENOUGH = 0.12;

/* A signal's two nearest templates. A settled one is NO_SITE. */
typedef struct seat {
    float best, second;
    uint32_t owner;
} seat;

/* Sorted by `key`, while `is_locked` and `is_gone` stay by the site's own index. */
typedef struct site_tally {
    float key, worst_loss;
    uint32_t site, worst;
    bool is_locked, is_gone;
} site_tally;

static const crowd_link *links_of(const site_arrangement *arrangement, size_t index) {
    return arrangement->links.links + arrangement->sites[index].first_link;
}

/* Written without branches, which here go either way at random. */
static void offer_site(site_arrangement *arrangement, uint32_t index) {
    const template_site site = arrangement->sites[index];
    const crowd_link *links = links_of(arrangement, index);
    for (size_t i = 0; i < site.link_count; i++) {
        seat *place = &arrangement->seats[links[i].signal];
        float loss = link_loss(&links[i], site.offset), best = place->best;
        float other = loss > best ? loss : best;
        uint32_t wins = -(uint32_t)(loss < best);
        place->owner = (index & wins) | (place->owner & ~wins);
        place->second = other < place->second ? other : place->second;
        place->best = loss < best ? loss : best;
    }
}

static void seat_signals(site_arrangement *arrangement, const signal_crowd *crowd) {
    for (size_t i = 0; i < crowd->sample.set.count; i++)
        arrangement->seats[i] = (seat){crowd->nearest[i].loss, INFINITY, NO_SITE};
    for (uint32_t index = 0; index < arrangement->count; index++)
        offer_site(arrangement, index);
}

static emribank_status add_site(site_arrangement *arrangement, const signal_crowd *crowd,
                                uint32_t signal, emribank_error *error) {
    TRY(GROW(arrangement->sites, arrangement->capacity, arrangement->count + 1, error));
    template_site *site = &arrangement->sites[arrangement->count];
    *site = (template_site){.anchor = signal, .first_link = arrangement->links.count};
    TRY(crowd_gather(crowd, &crowd->sample.set, signal, LINK_REACH, &site->map, &arrangement->links,
                     error));
    site->link_count = arrangement->links.count - site->first_link;
    offer_site(arrangement, (uint32_t)arrangement->count++);
    return EMRIBANK_OK;
}

/* Sweeps through the signals below `end`, and gives a site to each whose loss is too great. */
static emribank_status sweep(site_arrangement *arrangement, const signal_crowd *crowd, size_t end,
                             float too_great, emribank_error *error) {
    for (size_t place = 0; place < crowd->tree.count; place++) {
        uint32_t signal = tree_member(&crowd->tree, place);
        if (signal < end && arrangement->seats[signal].best > too_great)
            TRY(add_site(arrangement, crowd, signal, error));
    }
    return EMRIBANK_OK;
}

emribank_status relax_seed(site_arrangement *arrangement, const signal_crowd *crowd,
                           emribank_error *error) {
    arrangement->count = arrangement->links.count = 0;
    TRY(RESIZE(arrangement->seats, crowd->sample.set.count, error));
    seat_signals(arrangement, crowd);
    return sweep(arrangement, crowd, crowd->guides, SEED_LOSS, error);
}

static float capped(float loss) {
    return loss < LOSS_CAP ? loss : LOSS_CAP;
}

/* Each site moves towards the mean of its guides, weighted by their losses squared. */
static void move_sites(site_arrangement *arrangement, const signal_crowd *crowd) {
    for (uint32_t index = 0; index < arrangement->count; index++) {
        template_site *site = &arrangement->sites[index];
        const crowd_link *links = links_of(arrangement, index);
        float sum[CHART_AXES] = {0}, total = 0;
        for (size_t i = 0; i < site->link_count; i++) {
            const seat *place = &arrangement->seats[links[i].signal];
            if (place->owner != index || links[i].signal >= crowd->guides)
                continue;
            float weight = capped(place->best) * capped(place->best);
            total += weight;
            for (int k = 0; k < CHART_AXES; k++)
                sum[k] += weight * links[i].at[k];
        }
        for (int k = 0; total > 0 && k < CHART_AXES; k++)
            site->offset[k] += STEP * (sum[k] / total - site->offset[k]);
    }
    seat_signals(arrangement, crowd);
}

static double witnesses_missed(const site_arrangement *arrangement, const signal_crowd *crowd) {
    double missed = 0, all = 0;
    for (size_t i = crowd->guides; i < crowd->sample.set.count; i++) {
        all += crowd->sample.weight[i];
        missed += arrangement->seats[i].best > 1 ? crowd->sample.weight[i] : 0;
    }
    return all > 0 ? missed / all : 0;
}

static float harm(float loss) {
    float excess = capped(loss) - DANGER;
    return excess > 0 ? excess * excess : 0;
}

static float harm_if_removed(const seat *place) {
    return harm(place->second) - harm(place->best);
}

static float minus_harm(const seat *place) {
    return -harm(place->best);
}

static int by_key(const void *a, const void *b) {
    const site_tally *x = a, *y = b;
    if (x->key != y->key)
        return x->key < y->key ? -1 : 1;
    return (x->site > y->site) - (x->site < y->site);
}

/* Sorts the sites by a sum over their guides. */
static emribank_status rank_sites(site_arrangement *arrangement, const signal_crowd *crowd,
                                  float (*term)(const seat *), emribank_error *error) {
    TRY(RESIZE(arrangement->tallies, arrangement->count, error));
    for (uint32_t i = 0; i < arrangement->count; i++)
        arrangement->tallies[i] = (site_tally){.site = i};
    for (uint32_t i = 0; i < crowd->guides; i++) {
        const seat *place = &arrangement->seats[i];
        if (place->owner == NO_SITE)
            continue;
        site_tally *tally = &arrangement->tallies[place->owner];
        tally->key += term(place);
        if (place->best > tally->worst_loss) {
            tally->worst_loss = place->best;
            tally->worst = i;
        }
    }
    qsort(arrangement->tallies, arrangement->count, sizeof *arrangement->tallies, by_key);
    return EMRIBANK_OK;
}

/* A change is made only where no neighbour has just changed. */
static bool claim_neighbours(site_arrangement *arrangement, uint32_t index, size_t ranked) {
    if (arrangement->tallies[index].is_locked)
        return false;
    const template_site *site = &arrangement->sites[index];
    const crowd_link *links = links_of(arrangement, index);
    for (size_t i = 0; i < site->link_count; i++) {
        uint32_t owner = arrangement->seats[links[i].signal].owner;
        if (owner < ranked && link_loss(&links[i], site->offset) < LOSS_CAP)
            arrangement->tallies[owner].is_locked = true;
    }
    return true;
}

static emribank_status remove_sites(site_arrangement *arrangement, const signal_crowd *crowd,
                                    size_t most, emribank_error *error) {
    TRY(rank_sites(arrangement, crowd, harm_if_removed, error));
    size_t ranked = arrangement->count;
    for (size_t rank = 0; rank < ranked && most > 0; rank++) {
        uint32_t index = arrangement->tallies[rank].site;
        arrangement->tallies[index].is_gone = claim_neighbours(arrangement, index, ranked);
        most -= arrangement->tallies[index].is_gone;
    }
    arrangement->count = 0;
    for (size_t i = 0; i < ranked; i++)
        if (!arrangement->tallies[i].is_gone)
            arrangement->sites[arrangement->count++] = arrangement->sites[i];
    seat_signals(arrangement, crowd);
    return EMRIBANK_OK;
}

static emribank_status add_sites(site_arrangement *arrangement, const signal_crowd *crowd,
                                 size_t most, emribank_error *error) {
    TRY(rank_sites(arrangement, crowd, minus_harm, error));
    size_t ranked = arrangement->count;
    for (size_t rank = 0; rank < ranked && arrangement->count - ranked < most; rank++) {
        const site_tally *tally = &arrangement->tallies[rank];
        if (tally->key < 0 && claim_neighbours(arrangement, tally->site, ranked))
            TRY(add_site(arrangement, crowd, tally->worst, error));
    }
    return EMRIBANK_OK;
}

static void choose_anchor(site_arrangement *arrangement, size_t index) {
    template_site *site = &arrangement->sites[index];
    const crowd_link *links = links_of(arrangement, index);
    float least = INFINITY;
    for (size_t i = 0; i < site->link_count; i++) {
        float loss = link_loss(&links[i], site->offset);
        if (loss < least) {
            least = loss;
            site->anchor = links[i].signal;
        }
    }
}

static void settle(site_arrangement *arrangement, const signal_crowd *crowd) {
    for (int move = 0; move < MOVES; move++)
        move_sites(arrangement, crowd);
}

emribank_status relax_sites(site_arrangement *arrangement, const signal_crowd *crowd, double missed,
                            emribank_error *error) {
    settle(arrangement, crowd);
    for (int round = 0; round < ROUNDS; round++) {
        double e_folds = log(witnesses_missed(arrangement, crowd) / missed + 0.02);
        size_t change = (size_t)(SITES_PER_E_FOLD * fabs(e_folds) * (double)arrangement->count);
        if (fabs(e_folds) < CLOSE_ENOUGH)
            break;
        TRY((e_folds > 0 ? add_sites : remove_sites)(arrangement, crowd, change, error));
        TRY(sweep(arrangement, crowd, crowd->guides, LINK_REACH, error));
        settle(arrangement, crowd);
    }
    TRY(sweep(arrangement, crowd, crowd->sample.set.count, HOLE_LOSS, error));
    for (size_t index = 0; index < arrangement->count; index++)
        choose_anchor(arrangement, index);
    return EMRIBANK_OK;
}

void relax_free(site_arrangement *arrangement) {
    free(arrangement->sites);
    free(arrangement->links.links);
    free(arrangement->seats);
    free(arrangement->tallies);
    *arrangement = (site_arrangement){0};
}
