"""Million flips per second on one thread, beside UBCSAT, probSAT and YalSAT.

All programs get the same file and flip limit. A program's time is what its own clock reports, less
what it reports for a limit of one flip, so nobody pays for reading or set-up.
"""

import statistics
import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path

import walkers
from measuring import arguments, formula_file, medians, print_head, print_machine, print_row

GRID = [  # k, n, density, flips
    (3, 250, 4.8, 6_000_000),
    (3, 10**4, 4.4, 4_000_000),
    (3, 10**6, 4.2, 2_000_000),
    (5, 500, 22, 2_000_000),
    (5, 5000, 20, 1_000_000),
    (7, 150, 90, 600_000),
    (7, 1000, 85, 400_000),
]
# These sizes are near the grid's. They would show it if the code were tuned to the grid itself.
NEAR = [
    (3, 220, 4.9, 6_000_000),
    (3, 14_000, 4.4, 4_000_000),
    (3, 700_000, 4.2, 2_000_000),
    (5, 420, 22, 2_000_000),
    (5, 6000, 20, 1_000_000),
    (7, 180, 90, 600_000),
    (7, 1200, 85, 400_000),
]


def rate(walker: Callable[[Path, int, int], walkers.Walked], file: Path, flips: int) -> float:
    idle, busy = walker(file, 1, 1), walker(file, 1, flips)
    return (busy.flips - idle.flips) / (busy.own_seconds - idle.own_seconds) / 1e6


def main() -> None:
    parser = arguments(__doc__, "ubcsat", "probsat", "yalsat")
    parser.add_argument("--near", action="store_true", help="use sizes near the grid's")
    given = parser.parse_args()
    contestants = {
        "paper": partial(walkers.ours, "paper"),
        "UBCSAT crwalk": partial(walkers.ubcsat, given.ubcsat, "crwalk"),
        "skc": partial(walkers.ours, "skc"),
        "UBCSAT walksat": partial(walkers.ubcsat, given.ubcsat, "walksat"),
        "probsat": partial(walkers.ours, "probsat"),
        "probSAT": partial(walkers.probsat, given.probsat),
        "YalSAT": partial(walkers.yalsat, given.yalsat),
    }
    peers = {
        "paper": ["UBCSAT crwalk"],
        "skc": ["UBCSAT walksat"],
        "probsat": ["probSAT", "YalSAT"],
    }
    ratios: dict[str, list[float]] = {rule: [] for rule in peers}
    print_machine()
    titles = ["k", "n", "r"]
    for rule, names in peers.items():
        titles += [rule, *names, "ratio"]
    print_head(*titles)
    sizes = NEAR if given.near else GRID
    with tempfile.TemporaryDirectory() as folder:
        for k, n, density, flips in sizes:
            file = formula_file(folder, k, n, density)
            turns = {
                name: partial(rate, walker, file, flips) for name, walker in contestants.items()
            }
            rates = medians(turns, given.repeats)
            cells: list[object] = [k, n, density]
            for rule, names in peers.items():
                peer_rates = [rates[name] for name in names]
                ratio = rates[rule] / max(peer_rates)
                ratios[rule].append(ratio)
                cells += [rates[rule], *peer_rates, f"{ratio:.1f}×"]
            print_row(cells)
    print()
    for rule, values in ratios.items():
        mean = statistics.geometric_mean(values)
        print(f"{rule}: geometric mean {mean:.2f}×, lowest row {min(values):.2f}×")


if __name__ == "__main__":
    main()
