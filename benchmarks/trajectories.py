"""Nanoseconds for each point of a trajectory, beside those for a flip of the same walk alone."""

from functools import partial

from measuring import arguments, medians, print_head, print_machine, print_row, seconds_of

from walksat_plugin import Formula, Walksat, random_kcnf, trajectory

FLIPS = 3 * 10**6


def walk(formula: Formula, **options: object) -> None:
    Walksat(formula, **options).solve_limited()


def nanoseconds(action: partial[object]) -> float:
    """For one flip, without the set-up."""
    whole = seconds_of(partial(action, max_flips=FLIPS))
    set_up = seconds_of(partial(action, max_flips=0))
    return 1e9 * (whole - set_up) / FLIPS


def main() -> None:
    given = arguments(__doc__).parse_args()
    print_machine()
    print_head("rule", "n", "a flip", "a point", "ratio")
    for rule in ("paper", "skc"):
        for n in (10**3, 10**4, 10**5, 10**6):
            formula = random_kcnf(3, n, 5, model="distinct")  # no walk ends early
            turns = {
                each.__name__: partial(nanoseconds, partial(each, formula, rule=rule))
                for each in (walk, trajectory)
            }
            flip, point = medians(turns, given.repeats).values()
            print_row([rule, n, round(flip), round(point), f"{point / flip:.1f}"])


if __name__ == "__main__":
    main()
