/* The bits engine, for small dense formulas.
 *
 * Clauses come in blocks of 512, one bit each. A literal has a bitset of the clauses that hold it.
 * The clauses' numbers of distinct true literals are sliced into planes, one for each binary digit,
 * so a flip is a ripple add over all blocks, and a break count an AND and a population count.
 *
 * A block is 8 lanes of 64 bits. Each flip also sums the unsatisfied clauses down each lane. To
 * draw the i-th of them is to find its lane, then its block by bisection, then its bit. Nothing
 * depends on how many lanes an instruction takes, so all forms of the kernel make the same flips.
 *
 * With few blocks, the speed is limited by one chain of dependent instructions from each flip to
 * the next. With many, it is limited by streaming the bitsets from the second-level cache. The
 * engine relies on vector instructions: its portable form is slower than the other engines. */
#ifndef WS_BITS_H
#define WS_BITS_H

#include "engines/engines.h"

enum { LANES = 8, BLOCK_CLAUSES = 64 * LANES };
enum { FIELD_BITS = 16, FIELDS = 64 / FIELD_BITS }; /* four break counts are packed into one lane */
enum { MOST_BLOCKS = (1 << FIELD_BITS) / BLOCK_CLAUSES };

typedef struct {
    ws_formula formula;
    const uint64_t *bitsets; /* [literal][block][lane]; it points at the middle, literal 0 */
    uint64_t *planes;        /* [block][plane][lane] */
    uint64_t *critical;      /* [block][lane]: clauses with one true literal */
    /* These four are NULL unless the problem counts levels. */
    uint64_t *unsatisfied_bits;  /* [block][lane] */
    uint64_t *not_two;           /* [block][lane]: clauses that do not have two true literals */
    uint8_t *occupied;           /* [block]: a bit for each lane that has an unsatisfied clause */
    const uint32_t *occurrences; /* [code]: the clauses that hold the literal */
    uint64_t *before;       /* [block][lane]: unsatisfied clauses in the lane's earlier blocks */
    uint32_t *lanes_before; /* [lane]: unsatisfied clauses in earlier lanes */
    uint32_t blocks, plane_count;
    uint32_t unsatisfied;
} ws_bits;

WS_INLINE size_t ws_bits_blocks(const ws_formula *formula) {
    return formula->clauses / BLOCK_CLAUSES + 1;
}

WS_INLINE const uint64_t *ws_bitset_of(const ws_bits *self, ptrdiff_t literal) {
    return self->bitsets + literal * ((ptrdiff_t)self->blocks * LANES);
}

#endif
