"""The studies of docs/head-to-head.md. Each goes on in its own store, if that is already there."""

import argparse
import shlex
import subprocess

from measuring import WALKSAT, print_machine

LARGE_GRID = "-k 3,4,5,7 -n 1e3,1e4,1e5"

# The arguments of each `walksat bench` command of a study.
STUDIES = {
    "large": [
        f"{LARGE_GRID} --rho 0.25:1:0.25 --instances 6 --db large.db",
        f"{LARGE_GRID} --rho 1.25,1.5 --instances 6 --db large.db --jobs 2 --plots large --full",
    ],
    "programs": [
        f"{LARGE_GRID} --rho 0.25:1:0.25 --instances 6 --solver walksat"
        " --solver 'minisat=minisat -verb=0 {file} {result}' --solver 'cadical=cadical -q {file}'"
        " --db programs.db --plots programs"
    ],
    "rules": [
        "-k 3 -n 50000 -r 1,2,2.5,3,3.5,4,4.2 --instances 8 --time-limit 1.5"
        " --solver paper=walksat --solver probsat=walksat:rule=probsat"
        " --solver survey=walksat:rule=survey --solver minisat22 --solver cadical195"
        " --db rules.db --plots rules"
    ],
}

# The arguments of each `walksat report` command that gives further figures of the page.
REPORTS = {
    "large": [f"large.db --metric solve --family '*ρ={rho}' --full" for rho in (0.25, 0.75, 1)],
    "programs": [],
    "rules": ["rules.db --full"],
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("study", choices=STUDIES)
    parser.add_argument("folder", help="an existing folder for the store and the plots")
    given = parser.parse_args()
    print_machine()
    commands = [f"bench {arguments}" for arguments in STUDIES[given.study]]
    commands += [f"report {arguments}" for arguments in REPORTS[given.study]]
    for command in commands:
        print(f"walksat {command}\n", flush=True)
        subprocess.run([WALKSAT, *shlex.split(command)], cwd=given.folder, check=True)


if __name__ == "__main__":
    main()
