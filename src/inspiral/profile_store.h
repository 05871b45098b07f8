/* Finds or fits the profile of each row, and keeps the shared ones for later rows. */
#ifndef INSPIRAL_PROFILE_STORE_H
#define INSPIRAL_PROFILE_STORE_H

#include "inspiral/quadrature.h"

/* The most rows in one call. */
enum { CHUNK_ROWS = 512 };

typedef struct profile_store profile_store;

/* NULL if memory runs out. */
profile_store *profile_store_new(const emribank_model *model, emribank_simd simd);
void profile_store_free(profile_store *store);

const engine *profile_store_engine(const profile_store *store);

/* Sets each row's profile, valid until the next call. False if memory runs out. */
bool profile_store_assign(profile_store *store, size_t count, row_work *const *rows);

#endif
