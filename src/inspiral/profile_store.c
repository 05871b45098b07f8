/* A row's profile is a function of that row alone. To be shared, its range and accuracy are rounded
 * outwards to a fixed ladder, so whether it was already here changes the time taken and nothing
 * else. */
#include "inspiral/profile_store.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* The numbers of nodes that a profile may have. Profiles of one size share a vector. */
static const size_t sizes[] = {6,  8,  10, 12, 14, 16, 18, 20, 22,  24,  28,
                               32, 36, 40, 48, 56, 64, 80, 96, 128, 176, EMRIBANK_MAX_TERMS};

enum {
    SIZES = sizeof sizes / sizeof sizes[0],
    CAPACITY = 16384, /* profiles kept; when they run out, all are dropped */
    SLOTS = 2 * CAPACITY,
    MOST_DOUBLES = 3 * EMRIBANK_MAX_TERMS,
    ARENA_DOUBLES = 4 * CHUNK_ROWS * MOST_DOUBLES
};

/* A profile on its way to enough nodes. */
typedef struct {
    profile *profile;
    size_t size_index;
    double last_error;
} fitting;

struct profile_store {
    emribank_simd simd;
    engine *engine;
    lobatto_rule *rules[SIZES];
    size_t profiles_used, arena_used, pending_count;
    bool any_shared;
    uint16_t slots[SLOTS]; /* an open hash table of 1 + the index of each shared profile */
    /* The rest is never cleared, so the megabytes that a short run does not touch cost nothing. */
    fitting pending[CHUNK_ROWS];
    profile profiles[CAPACITY];
    double trial[CHUNK_ROWS * MOST_DOUBLES], arena[ARENA_DOUBLES];
};

profile_store *profile_store_new(const emribank_model *model, emribank_simd simd) {
    profile_store *store = malloc(sizeof *store);
    if (!store)
        return NULL;
    memset(store, 0, offsetof(profile_store, pending));
    store->simd = simd;
    store->engine = SIMD_CHOOSE(engine_new, simd)(model);
    if (store->engine)
        return store;
    free(store);
    return NULL;
}

void profile_store_free(profile_store *store) {
    if (!store)
        return;
    for (size_t i = 0; i < SIZES; i++)
        free(store->rules[i]);
    free(store->engine);
    free(store);
}

const engine *profile_store_engine(const profile_store *store) {
    return store->engine;
}

/* The largest power of two, not above x, whose biased exponent is a multiple of `stride`, itself a
 * power of two. */
static double round_down_to_power(double x, uint64_t stride) {
    uint64_t bits;
    memcpy(&bits, &x, sizeof bits);
    bits &= ~((stride << 52) - 1);
    memcpy(&x, &bits, sizeof x);
    return x;
}

static profile_key key_for(const row_work *row) {
    if (!row->may_share)
        return (profile_key){row->shape, row->log_v_isco, row->gap, row->width, row->accuracy};
    /* dt/dln v grows as v^-8, so each step that overshoots the row costs it some digits. */
    double bottom = row->gap + row->width;
    double step = bottom > 0.5 ? 0.125 : round_down_to_power(bottom / 4, 1);
    double above = (double)(int)(row->gap / step), below = (double)(int)(bottom / step) + 1;
    return (profile_key){{0, row->shape.q1, 0},
                         row->log_v_isco,
                         above * step,
                         (below - above) * step,
                         round_down_to_power(row->accuracy, 4)};
}

static bool same_key(const profile_key *a, const profile_key *b) {
    return a->shape.q1 == b->shape.q1 && a->gap == b->gap && a->width == b->width &&
           a->accuracy == b->accuracy;
}

static uint16_t *find_slot(profile_store *store, const profile_key *key) {
    const double fields[] = {key->shape.q1, key->gap, key->width, key->accuracy};
    uint64_t bits[4], hash = 0;
    memcpy(bits, fields, sizeof bits);
    for (int i = 0; i < 4; i++)
        hash = (hash ^ bits[i] ^ (hash ^ bits[i]) >> 32) * 0x9e3779b97f4a7c15u;
    size_t slot = (hash >> 40) % SLOTS;
    while (store->slots[slot] && !same_key(&store->profiles[store->slots[slot] - 1].key, key))
        slot = (slot + 1) % SLOTS;
    return &store->slots[slot];
}

/* Below this, a profile's last terms are rounding noise, which is worse where dL/dv is small. */
static double noise_level(const profile_key *key) {
    return 2e-15 + 5e-16 / (key->gap + key->width);
}

static double reachable_accuracy(const profile_key *key) {
    return fmax(key->accuracy, noise_level(key));
}

/* Terms fall geometrically, at a rate set by the distance to the light ring. The constants are
 * fitted to the least work over a wide range of jobs, and err upwards: a guess too low is all
 * wasted. */
static size_t guess_size_index(const profile_key *key) {
    float distance = (float)(key->gap + LIGHT_RING_DISTANCE(key->log_v_isco));
    float width = (float)key->width, z = 1 + 0.71f * (distance < 0.35f ? distance : 0.35f) / width;
    float nodes = -logf((float)reachable_accuracy(key)) / logf(z + sqrtf(z * z - 1));
    nodes = 2.4f + nodes * (0.445f + 0.43f / (1 + 7.3f * width));
    size_t index = 0;
    while (index + 1 < SIZES && (float)sizes[index] < nodes)
        index++;
    return index;
}

static const profile *find_or_queue(profile_store *store, const row_work *row) {
    profile_key key = key_for(row);
    if (row->may_share) {
        uint16_t *slot = find_slot(store, &key);
        if (*slot)
            return &store->profiles[*slot - 1];
        *slot = (uint16_t)(store->profiles_used + 1);
        store->any_shared = true;
    }
    profile *p = &store->profiles[store->profiles_used++];
    p->key = key;
    store->pending[store->pending_count++] = (fitting){p, guess_size_index(&key), INFINITY};
    return p;
}

/* Keeps a fitted profile, or moves it on to the size that its convergence so far calls for. */
static void judge(profile_store *store, fitting *f) {
    profile *p = f->profile;
    double wanted = reachable_accuracy(&p->key);
    bool at_noise = p->error < 100 * noise_level(&p->key) && p->error > 0.5 * f->last_error;
    bool resolved = (p->error <= wanted || at_noise) && p->amplitude_resolved;
    if (p->exists && !resolved && f->size_index + 1 < SIZES) {
        double needed = (double)p->terms * log(wanted) / log(fmin(p->error, 0.01)) + 1;
        f->last_error = p->error;
        do
            f->size_index++;
        while (f->size_index + 1 < SIZES && (double)sizes[f->size_index] < needed);
        return;
    }
    size_t doubles = 2 * p->terms + p->amplitude_terms;
    p->series = memcpy(store->arena + store->arena_used, p->series, doubles * sizeof(double));
    store->arena_used += doubles;
    f->size_index = SIZES;
}

static bool fit_pending(profile_store *store) {
    size_t left = store->pending_count;
    for (size_t index = 0; left && index < SIZES; index++) {
        profile *group[CHUNK_ROWS];
        size_t count = 0;
        for (size_t i = 0; i < left; i++)
            if (store->pending[i].size_index == index) {
                group[count] = store->pending[i].profile;
                group[count]->series = store->trial + count * 3 * sizes[index];
                count++;
            }
        if (!count)
            continue;
        if (!store->rules[index])
            store->rules[index] = lobatto_new(sizes[index]);
        if (!store->rules[index])
            return false;
        SIMD_CHOOSE(fit_profiles, store->simd)(store->engine, store->rules[index], count, group);
        size_t kept = 0;
        for (size_t i = 0; i < left; i++) {
            if (store->pending[i].size_index == index)
                judge(store, &store->pending[i]);
            if (store->pending[i].size_index < SIZES)
                store->pending[kept++] = store->pending[i];
        }
        left = kept;
    }
    return true;
}

static void drop_all(profile_store *store) {
    if (store->any_shared)
        memset(store->slots, 0, sizeof store->slots);
    store->any_shared = false;
    store->profiles_used = store->arena_used = 0;
}

bool profile_store_assign(profile_store *store, size_t count, row_work *const *rows) {
    if (!store->any_shared || store->profiles_used + count > CAPACITY ||
        store->arena_used + count * MOST_DOUBLES > ARENA_DOUBLES)
        drop_all(store);
    store->pending_count = 0;
    for (size_t i = 0; i < count; i++)
        rows[i]->profile = find_or_queue(store, rows[i]);
    if (fit_pending(store))
        return true;
    drop_all(store);
    return false;
}
