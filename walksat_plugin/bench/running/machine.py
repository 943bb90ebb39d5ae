"""The machine as a report names it."""

import platform
import re
from contextlib import suppress
from functools import cache

import psutil

from walksat_plugin._native import machine


def _processor() -> str:
    with suppress(OSError), open("/proc/cpuinfo", encoding="utf-8", errors="replace") as file:
        if match := re.search(r"(?m)^model name\s*: (.+)", file.read()):
            return match[1]
    return platform.processor() or "unknown CPU"


@cache
def describe_machine() -> str:
    vectors = machine.VECTOR_LEVELS[machine.vector_level()]
    memory = psutil.virtual_memory().total / 2**30
    return (
        f"{_processor()} ({platform.machine()}, {vectors}), {machine.cores()} cores,"
        f" {memory:.0f} GiB, {platform.system()} {platform.release()},"
        f" Python {platform.python_version()}"
    )
