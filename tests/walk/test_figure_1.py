"""Figure 1 as the README prints it."""

import random
import re

import numpy as np
import pytest

from tests.support.commands import ROOT
from tests.support.reference import SIGNIFICANCE, fit, flip_distribution, satisfies
from tests.walk.test_distribution import LIMIT, MIXED, THREE

README = ROOT / "README.md"
WALKS = 3000


def printed_in(page):
    blocks = re.findall(r"```python\n(.*?)```", page.read_text("utf-8"), re.DOTALL)
    [text] = (block for block in blocks if "def figure_1" in block)
    return text


class CountedChoices(random.Random):
    count = 0

    def choice(self, entries):
        self.count += 1
        return super().choice(entries)


def figure_1_from(text):
    """The function, and the seeded generator that it takes for the module `random`."""
    names = {}
    exec(text, names)
    names["random"] = CountedChoices(0)
    return names["figure_1"], names["random"]


def agreement_with_the_chain(text, clauses):
    figure_1, chance = figure_1_from(text)
    counts = np.zeros(LIMIT + 2)
    for _ in range(WALKS):
        chance.count = 0
        model = figure_1(clauses, 4, LIMIT + 1)
        flips = chance.count // 2
        counts[flips] += 1
        if model is None:
            assert flips == LIMIT + 1
        else:
            assert satisfies([v if model[v] else -v for v in model], clauses)
    return fit(counts, flip_distribution(clauses, 4, LIMIT))


@pytest.mark.parametrize("clauses", [MIXED, THREE])
def test_it_follows_the_exact_chain(clauses):
    assert agreement_with_the_chain(printed_in(README), clauses) > SIGNIFICANCE


@pytest.mark.parametrize(
    ("right", "wrong"),
    [
        ("True)", "False)"),
        ("choice(unsatisfied)", "choice([unsatisfied[_ % len(unsatisfied)]])"),
        ("choice(clause)", "choice(sorted(set(clause)))"),
    ],
    ids=["an all-false start", "clauses in rotation", "merged literals"],
)
def test_that_test_catches_another_walk(right, wrong):
    text = printed_in(README).replace(right, wrong)
    assert agreement_with_the_chain(text, MIXED) < SIGNIFICANCE


def test_it_does_not_look_after_its_last_flip():
    figure_1, _ = figure_1_from(printed_in(README))
    assert [figure_1([[-1]], 1, t_max) for t_max in (0, 1, 2)] == [None, None, {1: False}]


def test_each_step_is_where_the_page_says():
    rows = re.findall(r"(?m)^\| [0-5] \|.*", README.read_text("utf-8"))
    assert len(rows) == 6
    for row in rows:
        places = re.findall(r"`(\w+)` in \[.*?\]\((.*?)\)", row)
        assert places
        for name, path in places:
            assert re.search(rf"\b{name}\b", (ROOT / path).read_text()), (name, path)
