"""Makes docs/api.md from the public interface's docstrings: `make docs`."""

import inspect
import re

import walksat_plugin
from tests.support.commands import DATA
from tests.test_public_surface import RETURNED
from walksat_plugin import bench, theory
from walksat_plugin.options import DECLARATIONS
from walksat_plugin.theory.tracing import Trace

OPENING = """# The Python interface

This page lists everything that programs may rely on, for looking things up. It is made from the
docstrings, so `help()` says the same. To learn by example, start with [Solving](solving.md).

Where a signature has `**options`, it takes the solver's [options](solving.md#options) as keywords.
"""
RECORDS = """## What the functions return

These need no import. All but `Trace` are named tuples. A field marked † is an attribute only: it
takes no place in the tuple, which keeps its length in every release.
"""
_SURFACE = (DATA / "public-surface.txt").read_text()


def docstring(name, value):
    text = value.__doc__
    assert text and not text.startswith(f"{name}("), f"{name} needs a docstring"
    return inspect.cleandoc(text)


def signature(name, function):
    parameters = [
        parameter.replace(annotation=parameter.empty)
        for parameter in inspect.signature(function).parameters.values()
        if parameter.name not in ("self", "cls")
    ]
    if set(DECLARATIONS) <= {parameter.name for parameter in parameters}:
        parameters = [parameter for parameter in parameters if parameter.name not in DECLARATIONS]
        parameters.append(inspect.Parameter("options", inspect.Parameter.VAR_KEYWORD))
    result = inspect.signature(function).return_annotation
    is_shown = inspect.isfunction(function) and result not in (None, "None", "NoReturn")
    text = f"{name}{inspect.Signature(parameters)}"
    return f"{text} -> {result}" if is_shown else text


def members(kind):
    for name, value in vars(kind).items():
        is_public = re.search(rf"(?m)(^|\.){kind.__name__}\.{name}$", _SURFACE)
        if is_public and (inspect.isfunction(value) or isinstance(value, property)):
            head = name if isinstance(value, property) else signature(name, value)
            yield f"- `{head}`: {' '.join(docstring(name, value).split())}"


def fields(kind):
    """With their types, and the comments beside them."""
    own = [base for base in reversed(kind.__mro__) if "walksat_plugin" in base.__module__]
    source = "".join(map(inspect.getsource, own))
    for name in (*kind._fields, *getattr(kind, "_added", ())):
        found = re.search(rf"(?m)^    {name}: (.+?)(?: = .+?)?(?:  # (.*))?$", source)
        mark, remark = "" if name in kind._fields else " †", f": {found[2]}" if found[2] else ""
        yield f"- `{name}`{mark} (`{found[1]}`){remark}"


def entry(name, value, is_made_by_users=True):
    yield f"### `{name}`"
    if inspect.isclass(value) and issubclass(value, Exception):
        yield f"A `{value.__base__.__name__}`. {docstring(name, value)}"
        return
    if is_made_by_users:
        yield f"`{signature(name, value)}`"
    yield docstring(name, value)
    if inspect.isclass(value):
        yield "\n".join([*(fields(value) if issubclass(value, tuple) else ()), *members(value)])


def paragraphs():
    yield OPENING
    for module in (walksat_plugin, bench, theory):
        yield from (f"## `{module.__name__}`", docstring(module.__name__, module))
        for name in module.__all__:
            if callable(value := getattr(module, name)):
                yield from entry(name, value)
            else:
                yield f"### `{name}`\n\nThe release, as text."
    yield RECORDS
    for kind in sorted([*RETURNED, Trace], key=lambda kind: kind.__name__):
        yield from entry(kind.__name__, kind, is_made_by_users=False)


def page():
    return "\n\n".join(text.strip() for text in paragraphs()) + "\n"


if __name__ == "__main__":
    print(page(), end="")
