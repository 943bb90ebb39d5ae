"""Random studies whose truth is known.

A run costs a fixed part, plus its solver's scale on the family times the formula's hardness times
noise. The fixed part is its loading. Under the metric "flips" there is no fixed part, and each
solver flips at its own speed.
"""

import itertools
import math
from functools import cache, cached_property

import numpy as np
from scipy import special

from walksat_plugin.bench.records import (
    InstanceRecord,
    Limits,
    Measurement,
    Results,
    Run,
    SolverRecord,
)

VALUES = {
    "k": [3, 4, 5, 6, 7, 8],
    "n": [100, 200, 400, 800, 1600, 3200],
    "r": [1, 1.5, 2, 2.5, 3, 3.5],
}
# Each turns a uniform number into noise.
TAILS = {
    "narrow": lambda u: np.exp(0.1 * special.ndtri(u)),
    "uniform": lambda u: 0.5 + u,
    "exponential": lambda u: -np.log(u),
    "log-normal": lambda u: np.exp(1.5 * special.ndtri(u)),
    "Pareto": lambda u: 1 / u,
}
FACTORS = [1, 1, 1.1, 1.25, 2, 10]  # twins, and ratios at the edges of "about as fast"
MOST_FAMILIES = 24
TRUTH_DRAWS = 2000


def pick(random, choices):
    return choices[random.integers(len(choices))]


def draw_families(random):
    """One to three parameters vary, as a grid or together."""
    varied = random.permutation(list(VALUES))[: random.integers(1, 4)].tolist()
    if len(varied) > 1 and random.random() < 0.4:
        steps = [(step,) * len(varied) for step in range(random.integers(2, 7))]
    else:
        counts = random.integers(2, 7, len(varied))
        while counts.prod() > MOST_FAMILIES:
            counts[counts.argmax()] -= 1
        steps = itertools.product(*map(range, counts))
    first = {name: values[0] for name, values in VALUES.items()}
    families = {}
    for own in steps:
        cell = first | {name: VALUES[name][step] for name, step in zip(varied, own, strict=True)}
        families["paper-k{k}-n{n}-r{r}".format(**cell)] = cell
    return varied, families


class Simulated:
    def __init__(self, seed):
        random = self._random = np.random.default_rng(seed)
        self.metric = pick(random, ["seconds"] * 3 + ["flips"])
        self.varied, self.families = draw_families(random)
        if len(self.families) >= 6 and seed % 4 == 0:  # a hole
            del self.families[list(self.families)[seed // 4 % len(self.families)]]
        self.formulas = pick(random, [3, 3, 4, 6, 8, 12, 20, 30])
        self.seeds = pick(random, [1, 1, 1, 3])
        self.hardness_spread = pick(random, [0, 0.3, 1])
        self.law = pick(random, ["power", "power", "exponential"])
        self.names = ["walksat", *"bcdef"][random.integers(2) :][: random.integers(2, 7)]
        self.program = self.names[0] if seed % 5 == 0 else None  # its loading is not timed
        shared_tail = pick(random, list(TAILS))
        self.tails = {
            name: shared_tail if random.random() < 0.8 else pick(random, list(TAILS))
            for name in self.names
        }
        self._draw_scales(pick(random, self.varied))
        sizes = {cell["n"] for cell in self.families.values()}
        if len(sizes) < 4 and len(self.varied) > 1 and seed % 3 == 0:  # too few for a growth law
            self._level_one_family(list(self.families)[seed // 3 % len(self.families)])
        typical = np.median([list(own.values()) for own in self.scales.values()])
        self.fixed = dict.fromkeys(self.names, 0)
        self.speeds = dict.fromkeys(self.names, 1)
        if self.metric == "seconds":
            fixed = typical * pick(random, [0, 0.3, 3])
            self.fixed = {name: fixed * pick(random, [1, 1, 1, 2]) for name in self.names}
        else:
            self.speeds = {name: 1e6 / pick(random, [1, 1, 3, 100]) for name in self.names}
        self.cut_off = pick(random, [0, 0.15, 0.7])  # the share of runs that time out
        self._truth_draws = random.random((3, TRUTH_DRAWS))
        self.duel = cache(self._duel)

    def _draw_scales(self, cause):
        """Some solvers differ from the first by a factor, and some more and more with `cause`."""
        random = self._random
        unit = 0.01 if self.metric == "seconds" else 1e4
        sizes = np.array([cell["n"] for cell in self.families.values()])
        growth = np.log(sizes / 100) if self.law == "power" else sizes / 500
        rate = pick(random, [1, 1, 2])
        steps = np.array([VALUES[cause].index(cell[cause]) for cell in self.families.values()])
        if cause == "n":  # so that every solver's growth follows the law
            steps = growth
        densities = np.array([cell["r"] for cell in self.families.values()])
        base = rate * growth + pick(random, [0, 1]) * densities
        self.scales, self.rates = {}, {}
        for name in self.names:
            logs = base + math.log(pick(random, FACTORS))
            slope = pick(random, [0, 0, 0.3, 1.5])
            beyond = steps - pick(random, steps)
            if cause != "n" and random.random() < 0.5:  # it differs only on some families
                beyond = np.maximum(beyond, 0)
            logs = logs + slope * beyond
            self.scales[name] = dict(zip(self.families, unit * np.exp(logs), strict=True))
            self.rates[name] = rate + (slope if cause == "n" else 0)

    def _level_one_family(self, family):
        """An exception that no row or column of a grid shows."""
        for own in self.scales.values():
            own[family] = self.scales[self.names[0]][family]

    def _costs(self, name, family, hardness, noise):
        spread = np.exp(self.hardness_spread * special.ndtri(hardness))
        return self.fixed[name] + self.scales[name][family] * spread * TAILS[self.tails[name]](
            noise
        )

    def _measured(self, name, cost, limit):
        seconds = cost / self.speeds[name]
        status = "sat" if seconds < limit else "timeout"
        if self.metric == "seconds":
            loading = None if name == self.program else min(self.fixed[name], limit)
            return Measurement(status, min(seconds, limit), loading)
        flips = math.ceil(min(cost, limit * self.speeds[name]))
        return Measurement(status, min(seconds, limit), flips=flips)

    @cached_property
    def results(self):
        random, cut_off = self._random, self.cut_off
        costs = {}
        for family in self.families:
            hardness = random.random((self.formulas, 1))
            for name in self.names:
                noise = random.random((self.formulas, self.seeds))
                costs[family, name] = self._costs(name, family, hardness, noise)
        seconds = np.array([own / self.speeds[name] for (_, name), own in costs.items()])
        limit = float(np.quantile(seconds, 1 - cut_off)) if cut_off else 2 * seconds.max()
        solvers = {name: SolverRecord(name, name, "1") for name in self.names}
        runs = []
        for (family, name), rows in costs.items():
            k, n, r = self.families[family].values()
            for number, row in enumerate(rows.tolist()):
                label = f"{family}-s{number}"
                formula = InstanceRecord(label, label, family, n, int(n * r), k, r, "paper", number)
                for seed, cost in enumerate(row):
                    result = self._measured(name, cost, limit)
                    runs.append(Run(formula, solvers[name], seed, "a machine", result))
        return Results(Limits(limit), list(solvers.values()), runs, [], metric=self.metric)

    def _duel(self, solver, rival, family, limit, with_loading=True):
        """The solver's lead in the share solved, the share that both solve, and there the mean
        logarithm of the ratio. Both get the same draws in turn, so that twins come out level."""
        hardness, first, second = self._truth_draws
        hardness = np.tile(hardness, 2)
        own = self._costs(solver, family, hardness, np.concatenate([first, second]))
        other = self._costs(rival, family, hardness, np.concatenate([second, first]))
        both = (own < limit) & (other < limit)
        lead = np.mean(own < limit) - np.mean(other < limit)
        if not with_loading:
            own, other = own - self.fixed[solver], other - self.fixed[rival]
        return lead, both.mean(), np.log(other / own)[both].sum() / max(1, both.sum())
