/* Builds and multiplies by the blocks of a truncated Gibbs kernel. blocks.py calls this, and does
 * the same in NumPy where there is no compiler.
 */
#include <math.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

#include "../compiled.h"

/* Rows are padded to a multiple of LANES entries, which fills whole vectors in either precision. */
enum { LANES = 8, MOST_AXES = 3 };

typedef struct {
    const void *blocks;
    int64_t tiles, height, width;
} Stack;

/* For each row, there = row · x. Each column of `back` then gains its entries times the rows'
 * factors, multiplied or divided by `there`. The widest stack is first. Returns -1 if memory ran out.
 */
#define THERE_AND_BACK(name, Real)                                                                 \
    EXPORT int64_t name(const Stack *stacks, int64_t count, const intptr_t *ends, const double *x, \
                        const double *factors, int64_t divide, double *there, double *back) {      \
        typedef Real Vector __attribute__((vector_size(32), aligned(sizeof(Real)), may_alias));    \
        enum { STEP = sizeof(Vector) / sizeof(Real) };                                             \
        Real *near = malloc(2 * (size_t)stacks->width * sizeof(Real));                             \
        if (!near) return -1;                                                                      \
        Real *gained = near + stacks->width;                                                       \
        for (const Stack *stack = stacks; stack < stacks + count; stack++) {                       \
            const int64_t width = stack->width, length = width / STEP;                             \
            const Vector *row = stack->blocks, *values = (const Vector *)near;                     \
            for (int64_t tile = 0; tile < stack->tiles; tile++, ends += width) {                   \
                for (int64_t j = 0; j < width; j++) near[j] = (Real)x[ends[j]], gained[j] = 0;     \
                const Vector *first = row;                                                         \
                for (int64_t i = 0; i < stack->height; i++, row += length) {                       \
                    Vector even = {0}, odd = {0};                                                  \
                    int64_t j = 0;                                                                 \
                    for (; j + 1 < length; j += 2)                                                 \
                        even += row[j] * values[j], odd += row[j + 1] * values[j + 1];             \
                    if (j < length) even += row[j] * values[j];                                    \
                    even += odd;                                                                   \
                    Real sum = 0;                                                                  \
                    for (int lane = 0; lane < STEP; lane++) sum += even[lane];                     \
                    there[i] = sum;                                                                \
                }                                                                                  \
                for (int64_t i = 0; i < stack->height; i++, first += length) {                     \
                    const Real weight = divide ? factors[i] / there[i] : factors[i] * there[i];    \
                    Vector *sums = (Vector *)gained;                                               \
                    for (int64_t j = 0; j < length; j++) sums[j] += weight * first[j];             \
                }                                                                                  \
                for (int64_t j = 0; j < width; j++) back[ends[j]] += gained[j];                    \
                there += stack->height, factors += stack->height;                                  \
            }                                                                                      \
        }                                                                                          \
        free(near);                                                                                \
        return 0;                                                                                  \
    }

THERE_AND_BACK(there_and_back_float32, float)
THERE_AND_BACK(there_and_back_float64, double)

/* What the tiles of one kernel share, with room for the results of the latest. */
typedef struct {
    const double *points, *absorbed; /* MOST_AXES coordinates, and a potential, for each cell */
    const intptr_t *cells;           /* each tile's rows */
    double *tops;                    /* each row's largest logarithm */
    intptr_t *columns;               /* the candidates, and then those that are kept */
    void *logs;
    int64_t height, squared, single;
    double depth;
} Builder;

/* Keeps those of `count` columns in which some row is within `depth` of its top, and writes their
 * logarithms less the tops. Returns how many were kept, or -1 if memory ran out.
 */
EXPORT int64_t log_block(const Builder *builder, int64_t tile, int64_t count) {
    const Builder b = *builder;
    const int64_t rows = (b.height + LANES - 1) / LANES * LANES;
    double *room = malloc((size_t)(rows * (count + MOST_AXES + 1)) * sizeof(double));
    if (!room) return -1;
    double *restrict x = room, *restrict y = x + rows, *restrict z = y + rows;
    double *restrict tops = z + rows, *restrict logs = tops + rows;
    for (int64_t i = 0; i < rows; i++) {
        const double *point = b.points + MOST_AXES * b.cells[tile * b.height + i % b.height];
        x[i] = point[0], y[i] = point[1], z[i] = point[2], tops[i] = -INFINITY;
    }
    /* Columns are stored whole, so that every loop over rows becomes vector instructions. */
    for (int64_t j = 0; j < count; j++) {
        const double *end = b.points + MOST_AXES * b.columns[j], price = b.absorbed[b.columns[j]];
        const double ex = end[0], ey = end[1], ez = end[2];
        for (int64_t i = 0; i < rows; i++) {
            const double dx = x[i] - ex, dy = y[i] - ey, dz = z[i] - ez;
            const double square = dx * dx + dy * dy + dz * dz;
            const double value = logs[j * rows + i] = price - (b.squared ? square : sqrt(square));
            tops[i] = value > tops[i] ? value : tops[i];
        }
    }
    int64_t kept = 0;
    for (int64_t j = 0; j < count; j++) {
        int64_t wanted = 0;
        for (int64_t i = 0; i < rows; i++) {
            const double value = logs[kept * rows + i] = logs[j * rows + i] - tops[i];
            wanted |= -(int64_t)!(value <= -b.depth); /* A NaN stays, so that the solve fails. */
        }
        b.columns[kept] = b.columns[j];
        kept += wanted != 0;
    }
    for (int64_t i = 0; i < b.height; i++) {
        for (int64_t j = 0; j < kept; j++) {
            if (b.single) ((float *)b.logs)[i * kept + j] = (float)logs[j * rows + i];
            else ((double *)b.logs)[i * kept + j] = logs[j * rows + i];
        }
    }
    memcpy(b.tops + tile * b.height, tops, (size_t)b.height * sizeof(double));
    free(room);
    return kept;
}
