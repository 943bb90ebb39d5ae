"""How much of a lead comes from taking in the clauses, and what is left without it."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from walksat_plugin.bench.report.comparison import Cases, Pairing
from walksat_plugin.bench.report.contests import tally_on
from walksat_plugin.bench.report.intervals import Estimate


class Loading(NamedTuple):
    is_most_of_the_lead: bool
    speedup_without: Estimate | None = None  # only if it is, and if both solvers' was timed
    least_speedup_without: float | None = None  # in its place, if only the rival's was


def _is_most_of_the_lead(pairing: Pairing, cases: Cases) -> bool:
    own, other = pairing.own, pairing.other
    lead = other.spent - own.spent
    # Where loading was not timed, the guess is the one that makes it matter least.
    own_loading = np.where(np.isnan(own.loading), own.spent, own.loading)
    lead_in_loading = np.nan_to_num(other.loading) - own_loading
    is_mostly = (lead > 0) & (lead < 2 * lead_in_loading)
    return bool(2 * is_mostly[cases].sum() > cases.sum())


def loading_of(pairing: Pairing, cases: Cases) -> Loading:
    """The part of loading in the first solver's lead, on those of these cases that both solved."""
    timed = cases & pairing.both_solved
    if not _is_most_of_the_lead(pairing, timed):
        return Loading(False)
    own, other = pairing.own, pairing.other
    if np.isnan(other.loading[timed]).any():
        return Loading(True)
    searches = pairing._replace(own=own.without_loading(), other=other.without_loading())
    tally = tally_on(searches, cases)
    if np.isnan(own.loading[timed]).any():  # its own loading could not be taken off
        return Loading(True, least_speedup_without=math.exp(tally.log_ratio))
    return Loading(True, tally.speedup)
