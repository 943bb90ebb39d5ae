/* The reader's fast lane. It parses a stretch of plain lines (whole clauses, nothing else) without
 * knowing what came before, so stretches can be scanned in parallel. Anything unusual makes it
 * decline, and the reader then takes that text byte by byte and names the fault, if it is one. */
#ifndef WS_SCANNER_H
#define WS_SCANNER_H

#include "cnf/formula.h"

typedef struct {
    ws_formula *clauses;
    size_t begin, end; /* the stretch they came from, after one line feed and up to another */
    uint64_t lines;
} ws_scan;

/* WS_OK, WS_BAD_TEXT if it declines, or WS_NO_MEMORY. */
ws_status ws_scan_text(ws_scan *scan, const char *text, size_t length, ws_vector_level level);

#endif
