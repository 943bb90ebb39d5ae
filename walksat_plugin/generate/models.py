"""The models of random formulas: their names, their parameters, and what the core needs of them."""

from __future__ import annotations

import math
from collections.abc import Callable
from fractions import Fraction
from functools import lru_cache
from itertools import accumulate
from typing import NamedTuple

from walksat_plugin._base import quantities

_WIDEST_WEIGHTED = 100
_WIDEST_EQUATION = 24
_WIDEST_REGULAR = 5  # for k = 6, one shuffle in 270,000 gives no equation a variable twice

# Models with a name of their own. Each has k = 3, and a usual density.
_NAMED = {
    "barthel": ("planted:p1=0.163,p2=0.058,p3=0.337", "4.3"),
    "qhid": ("planted:q=0.3", "5.5"),
    "komb": ("planted:p1=0.218,p2=0.111,p3=0.047", "5.206"),
    "fla2016": ("planted:p1=0.414,p2=0.028,p3=0.503", "4.41"),
    "3r3x": ("xor:regular=true", "1"),
}

THRESHOLD = "threshold"  # stands for the density at which half of the formulas have a model
# The limit of that density for large n, by k. From k = 3 on, these are the predictions of Mertens,
# Mézard and Zecchina.
THRESHOLDS = {2: 1.0, 3: 4.267, 4: 9.931, 5: 21.117, 6: 43.37, 7: 87.79}
PROVED_RHO = 1 / 25  # up to this r·k/2^k, the paper proves that its walk succeeds for large k

_Settings = dict[str, str]


class Model(NamedTuple):
    kind: str  # as the core knows it
    numbers: tuple[float, ...] = ()  # for the core; walksat.h says what they are
    clauses_each: int = 1  # the clauses that each of the m constraints becomes
    text: str = ""  # the model's canonical spelling, with all its parameters


def _number(settings: _Settings, name: str, default: str | None = None) -> Fraction:
    """Returns a parameter's exact value, and puts its shortest spelling back into `settings`."""
    given = settings.get(name, default)
    if given is None:
        raise ValueError(f"{name} is missing: give a weight for each of 1 to k true literals")
    quantities.real(name, given, 0, 1e9)
    number = quantities.decimal(name, given)
    settings[name] = f"{abs(number).normalize():f}"
    return Fraction(settings[name])


def _allow_only(settings: _Settings, *names: str) -> None:
    if others := [name for name in settings if name not in names]:
        takes = f"only {', '.join(names)}" if names else "none"
        raise ValueError(f"this model has no parameter {others[0]}; it takes {takes}")


def _planted(settings: _Settings, k: int, _n: int) -> Model:
    if not settings:
        return Model("planted")
    if k > _WIDEST_WEIGHTED:
        raise ValueError(f"weights need k of at most {_WIDEST_WEIGHTED}, not {k}")
    counts = range(1, k + 1)
    if "q" in settings and len(settings) == 1:
        weights = [_number(settings, "q") ** true for true in counts]
    else:
        if "q" in settings:
            raise ValueError("give either q, or the weights p1 to pk")
        _allow_only(settings, *(f"p{true}" for true in counts))
        weights = [_number(settings, f"p{true}") for true in counts]
    sums = list(accumulate(math.comb(k, true) * weights[true - 1] for true in counts))
    if not sums[-1]:
        raise ValueError("some weight must be above 0")
    return Model("weighted", tuple(float(each / sums[-1]) for each in sums))


def _power_law(settings: _Settings, k: int, n: int) -> Model:
    _allow_only(settings, "beta")
    beta = _number(settings, "beta", "3")
    if beta <= 1:
        raise ValueError(f"beta must be above 1, not {settings['beta']}")
    exponent = float(1 / (beta - 1))
    # A clause's last variable is drawn again until it is none of the others. That would take too
    # long if the k - 1 heaviest variables had nearly all the weight.
    weights = [i**-exponent for i in range(1, min(n, 2 * k + 1000) + 1)]
    if sum(weights[k - 1 :]) < 1e-3 * sum(weights):
        raise ValueError(
            f"with beta={settings['beta']}, fewer than k={k} variables have nearly all the weight"
        )
    return Model("power_law", (exponent,))


def _community(settings: _Settings, k: int, n: int) -> Model:
    _allow_only(settings, "c", "q")
    communities = quantities.whole("c", settings.get("c", 40), 1)
    settings["c"] = str(communities)
    share_inside = _number(settings, "q", "0.8") + Fraction(1, communities)
    if share_inside > 1:
        most = 1 - 1 / communities
        raise ValueError(f"the modularity q can be at most 1 - 1/c, which is {most:.6g}")
    if n // communities < k:
        raise ValueError(f"c={communities} communities of k={k} variables need more than n={n}")
    if communities < k and share_inside < 1:
        raise ValueError(f"a clause across communities needs c of at least k={k}")
    return Model("community", (communities, float(share_inside)))


def _xor(settings: _Settings, k: int, _n: int) -> Model:
    _allow_only(settings, "regular")
    is_regular = quantities.switch("regular", settings.pop("regular", "false"))
    if is_regular:
        if k > _WIDEST_REGULAR:
            raise ValueError(f"regular equations need k of at most {_WIDEST_REGULAR}, not {k}")
        settings["regular"] = "true"
        return Model("regular_xor", clauses_each=2 ** (k - 1))
    if k > _WIDEST_EQUATION:
        raise ValueError(f"equations need k of at most {_WIDEST_EQUATION}, not {k}")
    return Model("xor", clauses_each=2 ** (k - 1))


def _plain(kind: str) -> Callable[[_Settings, int, int], Model]:
    def model(settings: _Settings, _k: int, _n: int) -> Model:
        _allow_only(settings)
        return Model(kind)

    return model


_BUILDERS = {
    "paper": _plain("paper"),
    "distinct": _plain("distinct"),
    "planted": _planted,
    "power-law": _power_law,
    "community": _community,
    "xor": _xor,
}
NAMES = (*_BUILDERS, *_NAMED)


def split_model(text: str) -> tuple[str, _Settings]:
    if isinstance(text, str):
        name, _, listed = text.lower().partition(":")
    else:
        name, listed = text, ""  # `one_of` refuses it
    return quantities.one_of("model", name, NAMES), quantities.named_values(listed)


@lru_cache(maxsize=256)
def parse_model(text: str, k: int, n: int) -> Model:
    name, settings = split_model(text)
    if name != "paper" and k > n:
        raise ValueError(f"the {name} model needs k={k} different variables, but n is {n}")
    if name in _NAMED:
        if k != 3 or settings:
            raise ValueError(f"{name} stands for {_NAMED[name][0]} with k=3, and cannot be varied")
        return parse_model(_NAMED[name][0], k, n)._replace(text=name)
    try:
        model = _BUILDERS[name](settings, k, n)
    except ValueError as error:
        raise ValueError(f"{name}: {error}") from None
    keys = sorted(settings, key=lambda key: (len(key), key))  # so that p2 comes before p10
    parameters = ",".join(f"{key}={settings[key]}" for key in keys)
    return model._replace(text=f"{name}:{parameters}".rstrip(":"))


def usual_density(text: str) -> str | None:
    name, settings = split_model(text)
    if name in _NAMED:
        return _NAMED[name][1]
    if name == "xor" and quantities.switch("regular", settings.get("regular", 0)):
        return "1"
    return None


def is_planted(text: str | None) -> bool:
    """Whether the model's formulas are satisfied by the hidden assignment."""
    return (text or "").partition(":")[0] in ("planted", "xor", *_NAMED)


def is_uniform(text: str | None) -> bool:
    """Whether the known thresholds of random k-CNF hold for the model."""
    return text in ("paper", "distinct")


def clauses_at_threshold(model: str, k: int, n: int) -> int:
    """The number of clauses at which half of the formulas are satisfiable."""
    if k not in THRESHOLDS or not is_uniform(model):
        raise ValueError("the threshold is known only for k from 2 to 7, in uniform models")
    if k == 3:  # Crawford and Auton's fit, which allows for the size
        clauses: float = 4.258 * n + 58.26 * n ** (-2 / 3)
    else:
        clauses = THRESHOLDS[k] * n
    return round(clauses)
