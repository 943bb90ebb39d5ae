/* MiniSat's result file. It appears under its name only once it is whole. */
#define _XOPEN_SOURCE 700
#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <string.h>
#include <strings.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/parallel.h"
#include "program/program.h"

enum { LONGEST_PATH = 1024 };

static int folder_length(const char *path) {
    const char *slash = strrchr(path, '/');
    return slash ? (int)(slash - path + 1) : 0;
}

static bool is_plain_name(const char *path) {
    static const char *const compressed[] = {".gz", ".bz2", ".xz", ".zst"};
    const char *suffix = strrchr(path, '.');
    for (size_t i = 0; suffix && i < WS_COUNT(compressed); i++)
        if (!strcasecmp(suffix, compressed[i])) return false;
    for (const char *at = path; *at; at++)
        if ((unsigned char)*at < ' ' || (unsigned char)*at > '~') return false;
    return path[folder_length(path)] && strlen(path) < LONGEST_PATH;
}

static bool holds_result(const char *path) {
    char head[8] = "";
    int descriptor = open(path, O_RDWR);
    if (descriptor < 0) return false;
    ssize_t length = read(descriptor, head, sizeof head - 1);
    close(descriptor);
    return !length || !memcmp(head, "SAT\n", 4) || !memcmp(head, "UNSAT\n", 6) ||
           !memcmp(head, "INDET\n", 6);
}

bool is_plain_result_path(const char *path) {
    if (!is_plain_name(path)) return false;
    char folder[LONGEST_PATH + 1];
    snprintf(folder, sizeof folder, "%.*s.", folder_length(path), path);
    if (access(folder, W_OK | X_OK)) return false;
    struct stat facts;
    return lstat(path, &facts) ? errno == ENOENT : S_ISREG(facts.st_mode) && holds_result(path);
}

void save_result(const request *asked, const answer *found) {
    static char partial[LONGEST_PATH + 64];
    const char *path = asked->result_file;
    snprintf(partial, sizeof partial, "%.*s.walksat-%x%" PRIx64 ".partial", folder_length(path),
             path, (unsigned)getpid(), (uint64_t)(ws_now() * 1e9));
    begin_output(partial);
    FILE *file = fopen(partial, "wbx");
    struct stat old;
    if (!file || (!stat(path, &old) && chmod(partial, old.st_mode & 07777))) fail_output(path);
    print_result(file, asked, found);
    if (ferror(file) || fclose(file) || rename(partial, path)) fail_output(path);
}
