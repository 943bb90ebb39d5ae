"""How near the chosen engine comes to the fastest, on formulas its costs were not fitted on."""

import statistics
import sys
import time
import warnings
from collections.abc import Iterator
from functools import partial
from pathlib import Path

from measuring import arguments, medians, print_head, print_machine, print_row

from walksat_plugin import Formula, random_kcnf, read_dimacs
from walksat_plugin._native import search
from walksat_plugin.formula import clauses_of
from walksat_plugin.options import DEFAULTS
from walksat_plugin.walk import Walk

sys.path.append(str(Path(__file__).parents[1]))  # forcing an engine is no part of the package
from tests.support import probe
from tests.support.engines import forced

SIZES = [
    (3, 80, 5.5), (3, 700, 4.6), (3, 6000, 4.4), (3, 30_000, 4.4), (3, 200_000, 4.3),
    (4, 180, 11), (4, 1500, 10.5), (4, 12_000, 10), (5, 170, 23), (5, 700, 22), (5, 9000, 22),
    (6, 180, 46), (6, 2500, 45), (7, 100, 95), (7, 220, 92), (7, 700, 90), (8, 50, 200),
    (8, 400, 180),
]  # fmt: skip
STRUCTURED = [
    "ais",
    "beijing",
    "blocksworld",
    "flat",
    "hole",
    "ii",
    "jnh",
    "logistics",
    "parity",
    "ssa",
]
ENGINES = ("counters", "prefetch", "cached", "bits")
SECONDS = 0.02


def started(formula: Formula, rule: str, engine: str, seed: int) -> search.Race:
    options = DEFAULTS.updated({"rule": rule, "max_flips": "inf", "seed": seed})
    with forced(engine):
        walk = Walk(clauses_of(formula), formula.variables, options)
    running = search.Race(walk.clauses, walk.settings)
    running.begin()
    return running


def rate(formula: Formula, rule: str, engine: str) -> float:
    """Million flips per second, over as many walks as it takes to fill the time."""
    flips = seconds = seed = 0
    while seconds < SECONDS and seed < 300:
        seed += 1
        running = started(formula, rule, engine, seed)
        began = time.perf_counter()
        running.run(SECONDS)
        seconds += time.perf_counter() - began
        flips += running.flips()
    return flips / seconds / 1e6


def fits(formula: Formula, rule: str, engine: str) -> bool:
    try:
        started(formula, rule, engine, 0)
    except ValueError:
        return False
    return True


def formulas(corpus: Path | None) -> Iterator[tuple[str, Formula]]:
    for k, n, density in SIZES:
        yield f"k={k}, n={n}, r={density}", random_kcnf(k, n, density, model="distinct")
    if corpus is None:
        return
    warnings.simplefilter("ignore")
    for family in STRUCTURED:
        for file in sorted(corpus.glob(f"{family}/*.cnf")):
            yield file.name, read_dimacs(file)


def main() -> None:
    parser = arguments(__doc__, repeats=7)
    parser.add_argument("--corpus", type=Path, help="a folder of SATLIB's structured families")
    given = parser.parse_args()
    print_machine()
    print_head("formula", "rule", "chosen", "share of the best", "million flips per second")
    shares = []
    for name, formula in formulas(given.corpus):
        for rule in ("paper", "probsat"):
            engines = [engine for engine in ENGINES if fits(formula, rule, engine)]
            turns = {engine: partial(rate, formula, rule, engine) for engine in engines}
            rates = medians(turns, given.repeats)
            chosen = probe.engine_of(started(formula, rule, "auto", 0))
            shares.append(rates[chosen] / max(rates.values()))
            all_rates = ", ".join(f"{engine} {value:.3g}" for engine, value in rates.items())
            print_row([name, rule, chosen, f"{shares[-1]:.0%}", all_rates])
    near = sum(share >= 0.9 for share in shares)
    mean = statistics.geometric_mean(shares)
    print(
        f"\n{near} of {len(shares)} within 10%; geometric mean {mean:.0%}, lowest {min(shares):.0%}"
    )


if __name__ == "__main__":
    main()
