/* Finding and running the Python command. */
#define _XOPEN_SOURCE 700
#define _DARWIN_C_SOURCE
#include <errno.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>
#ifdef __APPLE__
#include <mach-o/dyld.h>
#endif

#include "program/program.h"

/* The installer writes this script beside the program, with the right interpreter's name in it. */
static const char PYTHON_COMMAND[] = "walksat-python";

enum { MOST_LINKS = 40 };

static bool join(char path[PATH_MAX], const char *folder, size_t length, const char *name) {
    char joined[PATH_MAX];
    if (snprintf(joined, PATH_MAX, "%.*s/%s", (int)length, folder, name) >= PATH_MAX) return false;
    strcpy(path, joined);
    return true;
}

static bool is_beside(const char *program, char script[PATH_MAX]) {
    size_t folder = (size_t)(strrchr(program, '/') - program);
    return join(script, program, folder, PYTHON_COMMAND) && !access(script, F_OK);
}

/* Finds this program's file with all links resolved, since pipx and others put only a link on the
 * PATH. */
static bool find_own_file(char path[PATH_MAX]) {
#ifdef __APPLE__
    char own[PATH_MAX];
    uint32_t room = sizeof own;
    if (!_NSGetExecutablePath(own, &room) && realpath(own, path)) return true;
#endif
    return realpath("/proc/self/exe", path);
}

/* Finds this program's path as the shell did, with no link resolved. */
static bool find_as_called(char path[PATH_MAX], const char *called) {
    if (*called == '/') return join(path, "", 0, called + 1);
    if (strchr(called, '/')) return join(path, ".", 1, called);
    const char *folder = getenv("PATH");
    while (folder && *folder) {
        size_t length = strcspn(folder, ":");
        if (length && join(path, folder, length, called) && !access(path, X_OK)) return true;
        folder += length;
        if (*folder == ':') folder++;
    }
    return false;
}

static bool follow_link(char path[PATH_MAX]) {
    char target[PATH_MAX] = "";
    if (readlink(path, target, PATH_MAX - 1) < 0) return false;
    if (*target == '/') return join(path, "", 0, target + 1);
    return join(path, path, (size_t)(strrchr(path, '/') - path), target);
}

/* uv can link the program into its cache. The script then stands beside one of the links. */
static bool find_script(char script[PATH_MAX], const char *called) {
    char program[PATH_MAX];
    if (find_own_file(program) && is_beside(program, script)) return true;
    if (!find_as_called(program, called)) return false;
    for (int links = 0; links < MOST_LINKS; links++) {
        if (is_beside(program, script)) return true;
        if (!follow_link(program)) return false;
    }
    return false;
}

void run_python_command(char **words) {
    static char script[PATH_MAX];
    if (!find_script(script, words[0])) {
        fprintf(stderr, "Error: cannot find %s, which belongs beside walksat\n", PYTHON_COMMAND);
        exit(1);
    }
    words[0] = script;
    execv(script, words);
    const char *moved = "its Python interpreter is gone. If the environment was moved, create it "
                        "again and reinstall";
    fprintf(stderr, "Error: cannot run %s: %s\n", script,
            errno == ENOENT ? moved : strerror(errno));
    exit(1);
}
