"""The paper as a laboratory: its algorithm, bounds and theorem, and the process of its proof."""

from walksat_plugin.theory.paper import bounds, walksat
from walksat_plugin.theory.rates import rate, rate_equation
from walksat_plugin.theory.success import theorem
from walksat_plugin.theory.thresholds import threshold
from walksat_plugin.theory.tracing import trace

__all__ = ["bounds", "rate", "rate_equation", "theorem", "threshold", "trace", "walksat"]
