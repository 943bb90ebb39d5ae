"""The results store: one SQLite file of raw runs, from which every report is derived."""

from walksat_plugin.bench.store.editing import (
    drop_family,
    drop_solver,
    list_store,
    merge_stores,
    read_results,
    rename_solver,
)

__all__ = [
    "drop_family",
    "drop_solver",
    "list_store",
    "merge_stores",
    "read_results",
    "rename_solver",
]
