"""What a proof checker's output amounts to. Checkers agree neither on words nor on exit codes."""

from __future__ import annotations

import re

from walksat_plugin.bench.records import Limits, Run
from walksat_plugin.bench.running.monitor import Ending

_TAIL_BYTES = 2000
_SHOWN_LENGTH = 300
_ACCEPTED = re.compile(rb"\n(s VERIFIED|(c )?VERIFIED\n)")
_REJECTED = re.compile(rb"\n(([sc] )?NOT VERIFIED|s ERROR)")
# On standard error, "s ERROR" is no rejection: gratgen also prints it for a mistyped flag.
_REJECTED_IN_ERRORS = re.compile(rb"\n([sc] )?NOT VERIFIED")
_LAST_OWN_EXIT_CODE = 125  # above it, a shell says that it could not run the checker


def checking_limits(run: Limits) -> Limits:
    return Limits(max(60, 10 * run.seconds))


class _Stream:
    """Looks for a verdict in all of a stream, since pages of statistics may follow it."""

    def __init__(self, rejection: re.Pattern[bytes]) -> None:
        self._rejection = rejection
        self.tail = b"\n"
        self.accepts = self.rejects = False

    def add(self, data: bytes) -> None:
        text = self.tail + data.replace(b"\r", b"\n")
        self.accepts |= bool(_ACCEPTED.search(text))
        self.rejects |= bool(self._rejection.search(text))
        self.tail = text[-_TAIL_BYTES:]


class CheckerOutput:
    def __init__(self) -> None:
        self.printed = _Stream(_REJECTED)
        self.errors = _Stream(_REJECTED_IN_ERRORS)

    def _accepts(self, ending: Ending) -> bool | None:
        """Whether the checker accepts the proof, or None if it failed or gave no verdict."""
        printed, errors = self.printed.tail.strip(), self.errors.tail.strip()
        if ending.exceeded:
            return None
        if self.printed.rejects or self.errors.rejects:
            return False
        if self.printed.accepts or self.errors.accepts:
            return True
        if ending.exit_code == 0:
            if printed or errors:
                return None
            return True  # a silent checker speaks by its exit code
        is_own_exit_code = 0 < ending.exit_code <= _LAST_OWN_EXIT_CODE
        wrote_only_errors = errors and not printed
        if not is_own_exit_code or wrote_only_errors:
            return None
        return False

    def _last_words(self, ending: Ending) -> str:
        lines = (self.printed.tail + self.errors.tail).decode(errors="replace").split("\n")
        said = "; ".join([line.strip() for line in lines if line.strip()][-3:])
        return said.replace("\0", "")[-_SHOWN_LENGTH:] or f"exit code {ending.exit_code}"

    def judged(self, run: Run, ending: Ending) -> Run:
        for stream in (self.printed, self.errors):
            stream.add(b"\n")  # its last line may lack an end
        accepts = self._accepts(ending)
        if accepts:
            return run._replace(proof_checked=True)
        said = self._last_words(ending)
        if accepts is False:
            result = run.result._replace(status="wrong", detail=f"its proof was rejected: {said}")
            return run._replace(result=result, proof_checked=True)
        if ending.exceeded:
            why = "the checker ran out of time"
        elif ending.exit_code:
            why = f"the checker failed: {said}"
        else:
            why = f"the checker gave no verdict: {said}"
        return run._replace(result=run.result._replace(detail=f"its proof is unchecked: {why}"))
