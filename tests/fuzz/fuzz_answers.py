"""Atheris target. A solver's output gives an answer or a DimacsError, however it is cut."""

import sys

import atheris

with atheris.instrument_imports(
    include=["walksat_plugin.dimacs.answers", "walksat_plugin.dimacs.faults"]
):
    from walksat_plugin.dimacs.answers import AnswerReader
    from walksat_plugin.errors import DimacsError


def read(text, size):
    reader = AnswerReader("fuzz", 10, takes_all=True)
    try:
        for at in range(0, len(text), size):
            reader.feed(text[at : at + size])
        return reader.finish()
    except DimacsError:
        return None


def test_one_input(data):
    if len(data) < 3:
        return
    # One byte is repeated on request, to reach the handling of very long lines.
    text = data[2:].replace(b"*", data[1:2] * 4090, 2)
    whole, cut = read(text, len(text)), read(text, data[0] + 1 + len(text) // 100)
    assert whole == cut
    assert whole is None or 0 not in (whole.literals or ())


if __name__ == "__main__":
    atheris.Setup(sys.argv, test_one_input)
    atheris.Fuzz()
