"""From how a worker's run ended, and what a program printed, to a run's outcome."""

from __future__ import annotations

import signal
from contextlib import suppress

from walksat_plugin.bench.records import WHILE_LOADING, Limits, Measurement
from walksat_plugin.bench.running.monitor import Ending
from walksat_plugin.bench.running.output import BY_EXIT_CODE, ProgramOutput
from walksat_plugin.bench.running.processes import MEGABYTE

_OUT_OF_MEMORY = (b"bad_alloc", b"outofmemory", b"out of memory")


def crash(ending: Ending) -> tuple[str, str]:
    """The status and detail of a run that ended abnormally."""
    detail = f"exit code {ending.exit_code}"
    with suppress(ValueError):
        detail = signal.Signals(-ending.exit_code).name
    last_words = " ".join(ending.errors.decode(errors="replace").split())
    if last_words:
        detail += f": {last_words}"
    if any(sign in ending.errors.lower() for sign in _OUT_OF_MEMORY):
        return "memout", detail
    return "crash", detail


def measure(ending: Ending, limits: Limits, output: ProgramOutput | None) -> Measurement:
    facts, seconds = ending.facts, ending.seconds
    megabytes = None if ending.peak_bytes is None else ending.peak_bytes / MEGABYTE
    if ending.exceeded:
        status, detail = ending.exceeded, ""
    elif output and ending.exit_code in BY_EXIT_CODE:
        status, detail = output.judge(ending.exit_code)
    elif "status" in facts:
        status, detail = facts["status"], facts.get("detail", "")
    else:
        status, detail = crash(ending)
    is_over_memory = limits.megabytes and (megabytes or 0) > limits.megabytes
    if status in ("sat", "unsat", "unknown") and seconds >= limits.seconds:
        status = "timeout"
    elif status != "wrong" and is_over_memory:
        status = "memout"
    load_seconds = facts.get("load_seconds")
    solve_seconds = facts.get("solve_seconds")
    if ending.load_seconds is not None:
        load_seconds = ending.load_seconds
        solve_seconds = seconds - load_seconds
    never_searched = load_seconds is not None and load_seconds >= min(seconds, limits.seconds)
    if status in ("timeout", "memout") and never_searched:
        detail = detail or WHILE_LOADING
    return Measurement(
        status,
        seconds,
        load_seconds,
        solve_seconds,
        ending.cpu_seconds,
        megabytes,
        output.flips if output else facts.get("flips"),
        facts.get("conflicts"),
        detail,
    )
