"""Compiles the C core at install time, from the root of the source tree."""

import os
import re
import sys
from pathlib import Path

from cffi import FFI

SOURCE = Path("csrc")
PROGRAM = sorted(map(str, SOURCE.glob("program/*.c")))
CORE = sorted(set(map(str, SOURCE.rglob("*.c"))) - set(PROGRAM))
# Fused multiply-adds round differently, and a seed must give one walk on every CPU.
FLAGS = ["-std=c11", "-O3", "-ffp-contract=off", "-fvisibility=hidden", "-pthread"]
LINK_FLAGS = ["-pthread"]
if "-g" not in os.environ.get("CFLAGS", ""):  # symbols only for those who ask for them
    FLAGS.append("-g0")
    LINK_FLAGS.append("-Wl,-x" if sys.platform == "darwin" else "-s")

_header = (SOURCE / "walksat.h").read_text(encoding="utf-8")

builder = FFI()
builder.cdef(re.sub(r"(?m)^#(ifndef|endif|include|define WALKSAT_H).*", "", _header))
builder.cdef('extern "Python" bool poll_python(void);')
builder.cdef('extern "Python" ws_chooser choose_in_python;')
builder.cdef('extern "Python" void *begin_in_python(void *, const uint8_t *);')
builder.set_source(
    "walksat_plugin._native._core",
    '#include "walksat.h"',
    sources=CORE,
    depends=sorted(map(str, SOURCE.rglob("*.h"))),
    include_dirs=[str(SOURCE)],
    libraries=["m"],
    extra_compile_args=FLAGS,
    extra_link_args=LINK_FLAGS,
)
