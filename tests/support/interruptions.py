"""Raising an exception at each place of a call in turn, as a signal's handler may."""

import dis
import gc
import sys

# These hold locks of the whole process, which no real signal can leave held as a tracer can.
_LEFT_ALONE = ("functools", "threading", "concurrent.", "importlib.", "_frozen_importlib")
_LEFT_ALONE += ("re.", "sre_")  # compiling a pattern has thousands of places, and none is ours
_LEFT_ALONE += ("collections",)  # a strike in its arithmetic is like one just before the call

# These only put something on the stack, so a strike before one is like a strike just after it.
_WITHOUT_EFFECT = ("LOAD_", "PUSH_NULL", "KW_NAMES", "PRECALL")


def _is_before_an_effect(frame):
    return not dis.opname[frame.f_code.co_code[frame.f_lasti]].startswith(_WITHOUT_EFFECT)


def _is_left_alone(frame):
    if frame.f_code.co_name == "<genexpr>":
        return True  # a tracer also sees it being collected, when no handler runs
    return frame.f_globals.get("__name__", "").startswith(_LEFT_ALONE)


class Interruptions:
    """As `event` says, a place is an opcode, or a line with the calls that have led to it.

    Each place is struck once, whenever it is first reached, so the clock has no say in the test.
    With `after`, only places count that are reached after a function of that name has been called.
    """

    def __init__(self, event, after=None):
        self._event = event
        self._after = after
        self._is_armed = False
        self._struck = set()
        self._alarm = None
        self.last_place = None

    def __len__(self):
        return len(self._struck)

    def _place_of(self, frame):
        if self._event == "opcode":
            return frame.f_code.co_name, frame.f_code.co_filename, frame.f_lineno, frame.f_lasti
        calls = []
        while frame.f_code is not Interruptions.strike.__code__:
            calls.append((frame.f_code.co_name, frame.f_lineno))
            frame = frame.f_back
        return tuple(calls)

    def _trace(self, frame, event, _argument):
        if event == "call" and _is_left_alone(frame):
            return None
        frame.f_trace_opcodes = self._event == "opcode"
        if frame.f_code.co_name == self._after:
            self._is_armed = True
        if event != self._event or not self._is_armed:
            return self._trace
        if event == "opcode" and not _is_before_an_effect(frame):
            return self._trace
        place = self._place_of(frame)
        if place not in self._struck:
            self._struck.add(place)
            self.last_place = place
            self._alarm = TimeoutError("the alarm has rung")
            raise self._alarm  # which also ends the tracing
        return self._trace

    def strike(self, call):
        """Makes the call, and strikes at its first new place. False if it has reached none."""
        self._alarm = caught = None
        self._is_armed = self._after is None
        before = sys.gettrace()
        gc.disable()  # an exception in the finaliser of some other object would be dropped
        sys._getframe().f_trace_opcodes = True  # Python 3.12 needs this before `settrace`
        sys.settrace(self._trace)
        try:
            # A generator has its own record of the exception being handled, which a strike spoils.
            list(call() for _ in range(1))  # noqa: C400
        except TimeoutError as error:
            caught = error
        finally:
            sys.settrace(before)
            gc.enable()
        assert caught is self._alarm, f"it was swallowed at {self.last_place}"
        return caught is not None
