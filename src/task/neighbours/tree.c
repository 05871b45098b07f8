#include "task/neighbours/tree.h"

#include "numeric/array.h"
#include <math.h>

enum { KEYS = PHASE_AXES + 2, LEAF_MEMBERS = 24, NO_CHART = -1 };

/* A node gets a chart when its members share this much of their power, and its descendants keep
 * that chart unless one of their own would hold CHART_GAIN more. */
static const double CHART_SHARE = 0.5, CHART_GAIN = 0.06;

/* Room for the error of a profile's interpolation. */
static const double SHARE_SLACK = 0.004;

typedef struct tree_entry {
    double at[PHASE_AXES]; /* in the chart of its leaf */
    float log_band[2];
    uint32_t member;
} tree_entry;

typedef struct tree_node {
    double low[PHASE_AXES], high[PHASE_AXES];
    double log_low, log_high; /* the union of the bands */
    uint32_t first, count;
    uint32_t second_child; /* 0 in a leaf; the first child is the next node */
    int32_t chart;
    float chart_share; /* of a member's power on the common band */
} tree_node;

/* Keys below PHASE_AXES are the chart's, and the two above are the ends of the band. */
static double entry_key(const tree_entry *entry, int which) {
    return which < PHASE_AXES ? entry->at[which] : entry->log_band[which - PHASE_AXES];
}

/* Hoare's selection: puts the lower half of the keys first. */
static void split_at_median(tree_entry *entries, size_t count, int which) {
    ptrdiff_t left = 0, right = (ptrdiff_t)count - 1, median = (ptrdiff_t)count / 2;
    while (left < right) {
        double pivot = entry_key(&entries[median], which);
        ptrdiff_t i = left, j = right;
        while (i <= j) {
            while (entry_key(&entries[i], which) < pivot)
                i++;
            while (pivot < entry_key(&entries[j], which))
                j--;
            if (i <= j) {
                tree_entry swapped = entries[i];
                entries[i++] = entries[j];
                entries[j--] = swapped;
            }
        }
        if (j < median)
            left = i;
        if (median < i)
            right = j;
    }
}

typedef struct {
    double low[KEYS], high[KEYS];
} extent;

static void measure_band(const tree_entry *entries, size_t count, extent *box) {
    for (int end = 0; end < 2; end++) {
        float low = INFINITY, high = -INFINITY;
        for (size_t i = 0; i < count; i++) {
            low = entries[i].log_band[end] < low ? entries[i].log_band[end] : low;
            high = entries[i].log_band[end] > high ? entries[i].log_band[end] : high;
        }
        /* Widened by the rounding to single precision. */
        box->low[PHASE_AXES + end] = nextafterf(low, -INFINITY);
        box->high[PHASE_AXES + end] = nextafterf(high, INFINITY);
    }
}

static void measure_phase(const tree_entry *entries, size_t count, extent *box) {
    double low[PHASE_AXES], high[PHASE_AXES];
    for (int k = 0; k < PHASE_AXES; k++)
        low[k] = high[k] = entries[0].at[k];
    for (size_t i = 1; i < count; i++) {
#pragma GCC unroll 4
        for (int k = 0; k < PHASE_AXES; k++) {
            low[k] = entries[i].at[k] < low[k] ? entries[i].at[k] : low[k];
            high[k] = entries[i].at[k] > high[k] ? entries[i].at[k] : high[k];
        }
    }
    memcpy(box->low, low, sizeof low);
    memcpy(box->high, high, sizeof high);
}

static int widest(const extent *box, int first, int end) {
    int best = first;
    for (int k = first + 1; k < end; k++)
        if (box->high[k] - box->low[k] > box->high[best] - box->low[best])
            best = k;
    return best;
}

/* A chart and the share of the power on it. */
typedef struct {
    int32_t index;
    double share;
} chart_choice;

static emribank_status choose_chart(template_tree *tree, tree_entry *entries, size_t count,
                                    const extent *box, chart_choice *choice,
                                    emribank_error *error) {
    double log_low = box->high[PHASE_AXES], log_high = box->low[PHASE_AXES + 1];
    if (choice->share + CHART_GAIN >= 1 || log_low >= log_high)
        return EMRIBANK_OK;
    uint32_t origin = entries[count / 2].member;
    const set_member *member = &tree->set->members[origin];
    power_profile profile;
    profile_of_template(&profile, tree->rule, tree->set, origin);
    double share = profile_share(&profile, log_low, log_high);
    if (!(share >= CHART_SHARE && share >= choice->share + CHART_GAIN))
        return EMRIBANK_OK;

    double below = profile_share(&profile, member->log_lower, log_low);
    log_low = profile_quantile(&profile, below + tree->trim * share);
    log_high = profile_quantile(&profile, below + (1 - tree->trim) * share);
    profile_build(&profile, tree->rule, tree->set, origin, log_low, log_high);
    TRY(GROW(tree->charts, tree->chart_capacity, tree->chart_count + 1, error));
    chart *map = &tree->charts[tree->chart_count];
    *choice = (chart_choice){(int32_t)tree->chart_count++, share};
    chart_build(map, tree->rule, tree->set, origin, &profile);
    for (size_t i = 0; i < count; i++) {
        double at[CHART_AXES];
        chart_locate(map, tree->set, entries[i].member, at);
        memcpy(entries[i].at, at, sizeof entries[i].at);
    }
    return EMRIBANK_OK;
}

static emribank_status build_node(template_tree *tree, uint32_t first, uint32_t count,
                                  chart_choice choice, emribank_error *error) {
    tree_entry *entries = tree->entries + first;
    extent box;
    measure_band(entries, count, &box);
    TRY(choose_chart(tree, entries, count, &box, &choice, error));
    measure_phase(entries, count, &box);

    TRY(GROW(tree->nodes, tree->node_capacity, tree->node_count + 1, error));
    size_t index = tree->node_count++;
    tree_node *node = &tree->nodes[index];
    *node = (tree_node){.log_low = box.low[PHASE_AXES],
                        .log_high = box.high[PHASE_AXES + 1],
                        .first = first,
                        .count = count,
                        .chart = choice.index,
                        .chart_share = (float)choice.share};
    memcpy(node->low, box.low, sizeof node->low);
    memcpy(node->high, box.high, sizeof node->high);
    if (count <= LEAF_MEMBERS)
        return EMRIBANK_OK;

    /* In templates of a few cycles the band matters more than the phase. */
    int which = widest(&box, 0, PHASE_AXES);
    double band_spread = 1 - choice.share;
    if (choice.index == NO_CHART || box.high[which] - box.low[which] < band_spread)
        which = widest(&box, PHASE_AXES, KEYS);
    split_at_median(entries, count, which);
    TRY(build_node(tree, first, count / 2, choice, error));
    tree->nodes[index].second_child = (uint32_t)tree->node_count;
    return build_node(tree, first + count / 2, count - count / 2, choice, error);
}

emribank_status tree_build(template_tree *tree, const chart_rule *rule, const template_set *set,
                           double trim, emribank_error *error) {
    if (set->count > TREE_MAX_MEMBERS)
        return FAIL(error, EMRIBANK_INVALID, "%zu templates are more than one index can hold",
                    set->count);
    tree->set = set;
    tree->rule = rule;
    tree->trim = trim;
    tree->count = tree->node_count = tree->chart_count = 0;
    TRY(RESIZE(tree->entries, set->count, error));
    for (uint32_t i = 0; i < set->count; i++)
        if (set_has_inspiral(set, i))
            tree->entries[tree->count++] = (tree_entry){
                .log_band = {(float)set->members[i].log_lower, (float)set->members[i].log_final},
                .member = i};
    if (tree->count == 0)
        return EMRIBANK_OK;
    return build_node(tree, 0, (uint32_t)tree->count, (chart_choice){NO_CHART, 0}, error);
}

void tree_free(template_tree *tree) {
    free(tree->entries);
    free(tree->nodes);
    free(tree->charts);
    *tree = (template_tree){0};
}

uint32_t tree_member(const template_tree *tree, size_t place) {
    return tree->entries[place].member;
}

typedef struct {
    const template_tree *tree;
    tree_query *query;
    double reach, power_lost; /* 1 - match^2 at that reach */
} search_state;

/* The query as one node sees it. */
typedef struct {
    const tree_node *node;
    double at[CHART_AXES];
    double share;     /* of the query's power on the chart; 0 if the chart tells nothing */
    double square;    /* of the distance to the node's box */
    double band_lost; /* at least this much of 1 - match^2 comes from the bands */
} node_view;

static void enter_chart(const search_state *search, node_view *view) {
    const tree_query *query = search->query;
    const set_member *own = &query->set->members[query->index];
    const chart *map = &search->tree->charts[view->node->chart];
    view->share = 0;
    if (query->is_strict && (map->log_low < own->log_lower || map->log_high > own->log_final))
        return;
    view->share = profile_share(query->profile, map->log_low, map->log_high);
    chart_locate(map, query->set, query->index, view->at);
}

/* The power that every member has beyond the query's band, if the query misses part of their chart:
 * what the chart leaves out, and some of what it holds. Members differ, hence the margin. */
static double members_lost(const search_state *search, const tree_node *node) {
    static const double MARGIN = 0.75, MOST_INSIDE = 0.2;
    const set_member *own = &search->query->set->members[search->query->index];
    const chart *map = &search->tree->charts[node->chart];
    double trim = search->tree->trim, lost = 0;
    const double missed[] = {2 * map->low_slope * (own->log_lower - map->log_low),
                             2 * map->high_slope * (map->log_high - own->log_final)};
    for (int end = 0; end < 2; end++)
        if (missed[end] > 0)
            lost += trim + (1 - 2 * trim) * fmin(missed[end], MOST_INSIDE);
    return MARGIN * node->chart_share * lost;
}

static node_view view_node(const search_state *search, const tree_node *node,
                           const node_view *parent) {
    node_view view = *parent;
    view.node = node;
    bool has_new_chart = node->chart != (parent->node ? parent->node->chart : NO_CHART);
    if (has_new_chart)
        enter_chart(search, &view);
    if (has_new_chart || view.share == 0)
        view.band_lost = 1 - profile_share(search->query->profile, node->log_low, node->log_high);
    if (view.share == 0 && node->chart != NO_CHART)
        view.band_lost = 1 - (1 - view.band_lost) * (1 - members_lost(search, node));
    view.square = 0;
    for (int k = 0; view.share > 0 && k < PHASE_AXES; k++) {
        double below = node->low[k] - view.at[k], above = view.at[k] - node->high[k];
        double gap = below > above ? below : above;
        view.square += gap > 0 ? gap * gap : 0;
    }
    return view;
}

/* The greatest |r|^2 within reach, on a chart that holds a share w of the query's power.
 *
 * By Cauchy and Schwarz, match^2 <= 1 - w + w U^2, where U is the match on the chart alone. A
 * strict search takes U = (1 + 3 |r|^2)^(-1/10). That lies above 1 - |r|^2 / 2 for near templates,
 * and for far ones falls as slowly as the match can when the phases differ by a quintic. */
static double greatest_square(search_state *search, double share) {
    if (search->reach != search->query->reach) {
        search->reach = search->query->reach;
        search->power_lost = -expm1(-2 * search->reach);
    }
    if (share == 0)
        return INFINITY;
    if (!search->query->is_strict)
        return 2 * search->reach / share;
    double u2 = 1 - search->power_lost / share;
    return u2 > 0 ? (1 / (u2 * u2 * u2 * u2 * u2) - 1) / 3 : INFINITY;
}

static void search_leaf(search_state *search, const node_view *view) {
    const tree_entry *entries = search->tree->entries + view->node->first;
    double greatest = greatest_square(search, view->share);
    for (uint32_t i = 0; i < view->node->count; i++) {
        double square = 0;
#pragma GCC unroll 4
        for (int k = 0; k < PHASE_AXES; k++)
            square += (entries[i].at[k] - view->at[k]) * (entries[i].at[k] - view->at[k]);
        if (square > greatest)
            continue;
        search->query->visit(search->query, entries[i].member);
        greatest = greatest_square(search, view->share);
    }
}

static void search_node(search_state *search, const node_view *view) {
    if (view->square > greatest_square(search, view->share) || view->band_lost >= 1 ||
        view->band_lost > search->power_lost + SHARE_SLACK)
        return;
    if (view->node->second_child == 0) {
        search_leaf(search, view);
        return;
    }
    node_view a = view_node(search, view->node + 1, view);
    node_view b = view_node(search, search->tree->nodes + view->node->second_child, view);
    bool a_first = a.square + a.band_lost <= b.square + b.band_lost;
    search_node(search, a_first ? &a : &b);
    search_node(search, a_first ? &b : &a);
}

void tree_search(const template_tree *tree, tree_query *query) {
    if (tree->count == 0)
        return;
    search_state search = {tree, query, -1, 0};
    node_view root = view_node(&search, tree->nodes, &(node_view){0});
    search_node(&search, &root);
}
