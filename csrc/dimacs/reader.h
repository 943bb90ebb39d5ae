/* Between the reader and the code that feeds it scanned text. */
#ifndef WS_READER_H
#define WS_READER_H

#include "dimacs/scanner.h"

ws_vector_level ws_reader_vector_level(const ws_reader *reader);
ws_formula *ws_reader_formula(const ws_reader *reader);
/* Feeds text. The scanned stretch is not parsed again if the reader would get the same clauses from
 * it. `scan` may be NULL. */
ws_status ws_reader_feed_scanned(ws_reader *reader, const char *text, size_t length,
                                 const ws_scan *scan);

#endif
