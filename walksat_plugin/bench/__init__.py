"""The benchmark harness: plan, run, store, and derive every table and plot from the store."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from walksat_plugin.bench.harness import run_bench
    from walksat_plugin.bench.report import select, summarise, write_report
    from walksat_plugin.bench.store import (
        drop_family,
        drop_solver,
        list_store,
        merge_stores,
        read_results,
        rename_solver,
    )
    from walksat_plugin.bench.user_solvers import Answer

__all__ = [
    "Answer",
    "drop_family",
    "drop_solver",
    "list_store",
    "merge_stores",
    "read_results",
    "rename_solver",
    "run_bench",
    "select",
    "summarise",
    "write_report",
]

_MODULE_OF = {
    "Answer": "user_solvers",
    "drop_family": "store",
    "drop_solver": "store",
    "list_store": "store",
    "merge_stores": "store",
    "read_results": "store",
    "rename_solver": "store",
    "run_bench": "harness",
    "select": "report",
    "summarise": "report",
    "write_report": "report",
}


def __getattr__(name: str) -> Any:
    """Imports on demand, since supervisors import this package too and must stay small to fork."""
    if name not in _MODULE_OF:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_MODULE_OF[name]}"), name)
