"""Seeding all the generators of random numbers that a user's code may draw from."""

from __future__ import annotations

import ctypes
import gc
import hashlib
import random
import sys
from collections.abc import Sequence
from typing import Any

import numpy as np

_LIBC = ctypes.CDLL(None)
_NUMPY_KINDS = (
    np.random.Generator,
    np.random.RandomState,
    np.random.BitGenerator,
    np.random.SeedSequence,
)


def python_generator() -> Any:
    """The one behind the functions of `random`."""
    return random.random.__self__  # type: ignore[attr-defined]


def numpy_generator() -> Any:
    """The one behind the functions of `numpy.random`."""
    return np.random.rand.__self__  # type: ignore[attr-defined]


def _is_pytorch_generator(thing: Any) -> bool:
    return issubclass(type(thing), getattr(sys.modules.get("torch"), "Generator", ()))


def is_generator(thing: Any) -> bool:
    return issubclass(type(thing), (random.Random, *_NUMPY_KINDS)) or _is_pytorch_generator(thing)


def generator_facts(generator: Any) -> tuple[Any, ...]:
    """All about it but its state, which each run replaces."""
    is_global = generator is python_generator() or generator is numpy_generator()
    if is_global:
        return type(generator), "global"
    attributes = dict(getattr(generator, "__dict__", {}))
    attributes.pop("gauss_next", None)
    return type(generator), getattr(generator, "bit_generator", None), attributes


def _reseed(generator: Any, seed: int) -> None:
    if isinstance(generator, random.Random):
        random.Random.seed(generator, seed)
    elif _is_pytorch_generator(generator):
        generator.manual_seed(seed)
    elif not isinstance(generator, np.random.Generator):  # whose bit generator is seeded by itself
        generator.__init__(seed % 2**32 if isinstance(generator, np.random.RandomState) else seed)


def seed_python_and_numpy(seed: int) -> None:
    """Numba has generators of its own behind these names, so it compiles this too."""
    random.seed(seed)
    np.random.seed(seed % 2**32)


class Generators:
    """All generators of this process. Make it when the user's code has been loaded."""

    def __init__(self, of_the_code: Sequence[Any]) -> None:
        """Those of the code come in a fixed order, so that each always gets the same seed."""
        everywhere = filter(is_generator, gc.get_objects())
        self._all = list({id(each): each for each in (*of_the_code, *everywhere)}.values())
        self._seed_numba = None
        if "numba" in sys.modules:
            self._seed_numba = sys.modules["numba"].njit("void(int64)")(seed_python_and_numpy)

    def seed(self, seed: int) -> None:
        for number, generator in enumerate(self._all):
            digest = hashlib.sha256(f"{seed} {number}".encode()).digest()
            _reseed(generator, int.from_bytes(digest[:8], "little"))
        if self._seed_numba:
            self._seed_numba(seed % 2**32)
        if "torch" in sys.modules:
            sys.modules["torch"].manual_seed(seed)
        _LIBC.srand(ctypes.c_uint(seed + 1))  # C's rand() takes the seed 0 as 1
        seed_python_and_numpy(seed)
