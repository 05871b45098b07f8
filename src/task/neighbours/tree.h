/* An index of templates, to find those that can match a given one.
 *
 * The upper levels split by band. Where the templates of a node share most of their bands, it has a
 * chart on that common part, and splits along its coordinates as a k-d tree does. */
#ifndef TASK_NEIGHBOURS_TREE_H
#define TASK_NEIGHBOURS_TREE_H

#include "task/neighbours/chart.h"

#define TREE_MAX_MEMBERS UINT32_C(2000000000)

/* Start one from {0}. It refers to its set and its rule. */
typedef struct {
    const template_set *set;
    const chart_rule *rule;
    double trim;
    struct tree_entry *entries;
    struct tree_node *nodes;
    chart *charts;
    size_t count, node_count, chart_count, node_capacity, chart_capacity;
} template_tree;

/* Indexes the members that have an inspiral, reusing the tree's memory. `trim` is the share of the
 * power that charts leave out at each end: a strict search uses only charts that lie inside its own
 * band, so it needs some. */
emribank_status tree_build(template_tree *tree, const chart_rule *rule, const template_set *set,
                           double trim, emribank_error *error);
void tree_free(template_tree *tree);

/* The member at a place, below tree->count, in an order that keeps neighbours together. */
uint32_t tree_member(const template_tree *tree, size_t place);

typedef struct tree_query {
    const template_set *set;
    size_t index;
    const power_profile *profile; /* of its whole band */
    /* Members whose loss, -ln(match), is above this are passed over. `visit` may lower it. */
    double reach;
    /* A strict search allows for the most that the match can exceed the charts' estimate. */
    bool is_strict;
    void (*visit)(struct tree_query *query, uint32_t member);
    void *context;
} tree_query;

/* Visits the members within reach, and some others, roughly the nearest first. */
void tree_search(const template_tree *tree, tree_query *query);

#endif
