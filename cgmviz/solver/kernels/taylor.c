/* Partial sums of exp(M) x for a sparse M in tiles. tiles.py describes the layout and calls this.
 *
 * Several terms advance together, each one band behind the last, so that a large matrix is read
 * from memory once for all of them.
 */
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

#include "../compiled.h"

enum { LANES = 8, SAMPLES = 4, DEPTH = 6 };

/* Half a group's values, at any address. Compilers keep no wider vector in AVX2 registers. */
typedef double Half __attribute__((vector_size(4 * LANES), aligned(8), may_alias));

typedef struct {
    int64_t size, groups, band; /* rows; groups of LANES rows; groups that any row reaches over */
    const int32_t *starts;      /* each group's first tile */
    const int32_t *columns;     /* each tile's first column */
    const Half *weights;
} Tiles;

static inline __attribute__((always_inline)) void
multiply(Tiles m, int64_t group, const double *x, Half *low, Half *high) {
    *low = *high = (Half){0};
    for (int64_t tile = m.starts[group]; tile < m.starts[group + 1]; tile++) {
        const Half *values = (const Half *)(x + m.columns[tile]);
        *low += m.weights[2 * tile] * values[0];
        *high += m.weights[2 * tile + 1] * values[1];
    }
}

static inline int64_t least(int64_t a, int64_t b) { return a < b ? a : b; }

/* Room for `count` vectors that start on cache lines, with a group of zeros on each side. */
static void *vectors(Tiles m, int count, double **each) {
    const int64_t stride = LANES * (m.groups + 1), line = LANES * sizeof(double);
    char *room = calloc((size_t)(count * stride + 2 * LANES), sizeof(double));
    for (int k = 0; room && k < count; k++)
        each[k] = (double *)(room + line - (uintptr_t)room % line) + LANES + k * stride;
    return room;
}

/* out = the first `terms` terms, by Horner's rule. Returns -1 if memory ran out. */
EXPORT int64_t horner(const Tiles *tiles, const double *start, int64_t terms, double *out) {
    const Tiles m = *tiles;
    const size_t bytes = (size_t)m.size * sizeof(double);
    double *v[3];
    void *room = vectors(m, 3, v);
    if (!room) return -1;
    const Half *first = memcpy(v[2], start, bytes);
    memcpy(v[(terms - 1) & 1], start, bytes);
    for (int64_t top = terms - 1; top > 0; top -= DEPTH) {
        const int64_t depth = least(DEPTH, top);
        for (int64_t front = 0; front < m.groups + depth * m.band; front += m.band) {
            for (int64_t level = 0; level < depth && level * m.band <= front; level++) {
                const int64_t k = top - level, from = front - level * m.band;
                const int64_t to = least(from + m.band, m.groups);
                const double factor = 1.0 / (double)k, *x = v[k & 1];
                Half low, high, *next = (Half *)v[(k - 1) & 1];
                for (int64_t g = from; g < to; g++) {
                    multiply(m, g, x, &low, &high);
                    next[2 * g] = first[2 * g] + factor * low;
                    next[2 * g + 1] = first[2 * g + 1] + factor * high;
                }
            }
        }
    }
    memcpy(out, v[0], bytes);
    free(room);
    return 0;
}

/* Adds terms to sums[s] = Σ times[s]^k term_k, until one is below `precision` of sums[0] in every
 * row. probed[k] is term k's product with `probe`. Returns the number of terms, `most` if that was
 * too few, or -1 if memory ran out.
 */
EXPORT int64_t series(const Tiles *tiles, const double *start, const double *probe,
                      const double *times, double precision, int64_t most, double *sums,
                      double *probed) {
    const Tiles m = *tiles;
    const size_t bytes = (size_t)m.size * sizeof(double);
    double *v[3 + SAMPLES], powers[DEPTH][SAMPLES];
    void *room = vectors(m, 3 + SAMPLES, v);
    if (!room) return -1;
    const Half *dual = memcpy(v[2], probe, bytes);
    memcpy(v[0], start, bytes);
    for (int s = 0; s < SAMPLES; s++) {
        memcpy(v[3 + s], start, bytes);
        powers[DEPTH - 1][s] = 1;
    }
    double product = 0;
    for (int64_t row = 0; row < m.size; row++) product += start[row] * probe[row];
    probed[0] = product;
    int64_t count = 1;
    int adding = 1;
    for (; adding && count + DEPTH < most; count += DEPTH) {
        for (int level = 0; level < DEPTH; level++)
            for (int s = 0; s < SAMPLES; s++)
                powers[level][s] = powers[(level + DEPTH - 1) % DEPTH][s] * times[s];
        for (int64_t front = 0; front < m.groups + DEPTH * m.band; front += m.band) {
            for (int64_t level = 0; level < DEPTH && level * m.band <= front; level++) {
                const int64_t k = count + level, from = front - level * m.band;
                const int64_t to = least(from + m.band, m.groups);
                const double factor = 1.0 / (double)k, *x = v[(k - 1) & 1];
                Half low, high, dot = {0}, *term = (Half *)v[k & 1];
                for (int64_t g = from; g < to; g++) {
                    multiply(m, g, x, &low, &high);
                    term[2 * g] = low *= factor;
                    term[2 * g + 1] = high *= factor;
                    dot += low * dual[2 * g] + high * dual[2 * g + 1];
                }
                probed[k] += dot[0] + dot[1] + dot[2] + dot[3];
                /* Both buffers hold a fresh term at every second level, so two are added at once. */
                for (int s = 0; level % 2 && s < SAMPLES; s++) {
                    const double earlier = powers[level - 1][s], later = powers[level][s];
                    const Half *before = (const Half *)x;
                    Half *total = (Half *)v[3 + s];
                    for (int64_t h = 2 * from; h < 2 * to; h++)
                        total[h] += earlier * before[h] + later * term[h];
                }
            }
        }
        const double *last = v[(count + DEPTH - 1) & 1];
        adding = 0;
        for (int64_t row = 0; row < m.size && !adding; row++)
            adding = last[row] > precision * v[3][row];
    }
    for (int s = 0; s < SAMPLES; s++) memcpy(sums + s * m.size, v[3 + s], bytes);
    free(room);
    return adding ? most : count;
}
