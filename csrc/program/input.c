/* Reads a regular file of plain DIMACS that would draw no warning, without moving its offset. */
#define _POSIX_C_SOURCE 200809L
#include <fcntl.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/parallel.h"
#include "program/program.h"

enum { SLICE_BYTES = 32 << 20, HEAD_BYTES = 4 }; /* signals are looked at between slices */

/* Rejects UTF-16 and UTF-32 by their NUL bytes; compressed files fail later, in the parser. */
static bool begins_plainly(int descriptor, off_t offset) {
    char head[HEAD_BYTES];
    return pread(descriptor, head, sizeof head, offset) == sizeof head &&
           !memchr(head, 0, sizeof head);
}

static bool is_unremarkable(const ws_reader_summary *seen, const ws_formula *formula) {
    return seen->header_line && formula->clauses == seen->declared_clauses && !seen->stray_zeros &&
           !seen->final_zero_missing;
}

static bool read_open_file(int descriptor, off_t size, const ws_settings *settings, answer *into) {
    off_t offset = lseek(descriptor, 0, SEEK_CUR);
    if (offset < 0 || !begins_plainly(descriptor, offset)) return false;
    ws_formula *formula = ws_formula_new();
    ws_reader *reader = formula ? ws_reader_new(formula, false, settings->vector_level) : NULL;
    ws_status status = reader ? WS_OK : WS_NO_MEMORY;
    for (; status == WS_OK && offset < size; offset += SLICE_BYTES) {
        uint64_t length = ws_min(SLICE_BYTES, (uint64_t)(size - offset));
        status = ws_stop_requested(settings->stop)
                     ? WS_STOPPED
                     : ws_reader_feed_file(reader, descriptor, (uint64_t)offset, length,
                                           settings->setup_threads);
    }
    bool is_read = status == WS_OK && ws_reader_finish(reader) == WS_OK &&
                   is_unremarkable(ws_reader_summarise(reader), formula);
    if (is_read) {
        into->formula = formula;
        into->variables = ws_reader_summarise(reader)->declared_variables;
    } else {
        ws_formula_free(formula);
    }
    ws_reader_free(reader);
    return is_read;
}

bool read_formula(const request *asked, answer *into) {
    double began = ws_now();
    struct stat facts; /* even opening a named pipe would disturb its writer */
    int failure = asked->file ? stat(asked->file, &facts) : fstat(STDIN_FILENO, &facts);
    if (failure || !S_ISREG(facts.st_mode)) return false;
    int descriptor = asked->file ? open(asked->file, O_RDONLY) : STDIN_FILENO;
    bool is_read =
        descriptor >= 0 && read_open_file(descriptor, facts.st_size, &asked->settings, into);
    if (asked->file && descriptor >= 0) close(descriptor);
    into->parse_seconds = ws_now() - began;
    return is_read;
}

void consume_input(const request *asked) {
    if (!asked->file) lseek(STDIN_FILENO, 0, SEEK_END);
}
