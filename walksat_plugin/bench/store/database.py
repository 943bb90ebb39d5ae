"""Opening a store's file, and sharing it with other programs."""

from __future__ import annotations

import os
import pathlib
import sqlite3
import time
import warnings
from collections.abc import Iterator
from contextlib import closing, contextmanager
from typing import Any

import psutil

from walksat_plugin._base.files import Path, printable
from walksat_plugin.bench.store import schema

_SECONDS_BEFORE_WARNING = 5
# SQLite's write-ahead log needs shared memory, which a network's file system does not give.
_LOCAL_FILE_SYSTEMS = {"apfs", "btrfs", "ext2", "ext3", "ext4", "f2fs", "hfs", "overlay", "tmpfs"}
_LOCAL_FILE_SYSTEMS |= {"ufs", "xfs", "zfs"}


class Database(sqlite3.Connection):
    """A connection that waits while another program locks the file: giving up would lose runs."""

    name = "the store"  # for messages

    def execute(self, statement: str, values: Any = (), /) -> sqlite3.Cursor:
        warning_time: float | None = time.monotonic() + _SECONDS_BEFORE_WARNING
        while True:
            try:
                return super().execute(statement, values)
            except sqlite3.OperationalError as error:
                if str(error) != "database is locked":
                    raise
            time.sleep(0.01)
            if warning_time and time.monotonic() > warning_time:
                warning_time = None
                warnings.warn(f"waiting for another program to let go of {self.name}", stacklevel=2)

    @contextmanager
    def transaction(self, kind: str = "IMMEDIATE") -> Iterator[None]:
        self.execute(f"BEGIN {kind}")
        try:
            yield
            self.execute("COMMIT")
        except BaseException:
            self.rollback()
            raise


def _is_local(file: pathlib.Path) -> bool:
    real = file.resolve()
    mounts = [m for m in psutil.disk_partitions(all=True) if real.is_relative_to(m.mountpoint)]
    # Of two mounts in one place, the later hides the earlier.
    nearest = max(reversed(mounts), key=lambda mount: len(mount.mountpoint), default=None)
    return nearest is not None and nearest.fstype in _LOCAL_FILE_SYSTEMS


def _address(file: pathlib.Path, writes: bool) -> str:
    if writes:
        return f"{file.as_uri()}?mode=rwc"
    real = file.resolve()
    is_writable = os.access(real, os.W_OK) and os.access(real.parent, os.W_OK)
    is_in_use = any(os.path.exists(f"{real}-{end}") for end in ("wal", "journal"))
    if is_writable or is_in_use:
        return f"{file.as_uri()}?mode=rw"
    # Even a reader makes files beside a store with a write-ahead log, unless it is immutable.
    return f"{file.as_uri()}?immutable=1"


def _connect(address: str, name: str) -> closing[Database]:
    database = sqlite3.connect(address, timeout=1, uri=True, isolation_level=None, factory=Database)
    database.name = name
    return closing(database)


@contextmanager
def opened(path: Path | None, writes: bool) -> Iterator[Database]:
    """Opens a store's database in the present format. Without a path, it lives in memory."""
    if path is None:
        name = Database.name
        address = ":memory:"
        wants_log = False
    else:
        name = printable(os.fspath(path))
        file = pathlib.Path(path).absolute()
        must_exist = file.parent if writes else path
        os.stat(must_exist)  # SQLite's own error would not say what is missing
        address = _address(file, writes)
        wants_log = writes and _is_local(file)
    try:
        with _connect(address, name) as database, _connect(":memory:", name) as copy:
            if schema.format_of(database, name) < schema.FORMAT:
                if not writes:  # the file stays as it is
                    database.backup(copy)
                    database = copy
                with database.transaction():
                    schema.migrate(database, name)
            # With the log, no reader holds up a writer, and a commit need not wait for the disk.
            if wants_log:
                has_log = database.execute("PRAGMA journal_mode = WAL").fetchall() == [("wal",)]
                if has_log:
                    database.execute("PRAGMA synchronous = NORMAL")
            yield database
    except sqlite3.OperationalError as error:
        raise OSError(f"{name}: {error}; the runs saved so far are kept") from None
    except sqlite3.DatabaseError as error:
        raise ValueError(f"{name} is not a results store, or is damaged: {error}") from None
