import io
import os

import pytest

from tests.support.commands import easy
from walksat_plugin import Formula, read_dimacs, write_dimacs
from walksat_plugin.dimacs.writer import save


def test_the_text():
    numbers = [sign * (10**e + d) for e in range(1, 9) for d in (-1, 0) for sign in (1, -1)]
    write_dimacs(Formula([numbers, []], 2**28 - 1), text := io.StringIO(), comments=["a\n1 0", ""])
    assert (
        text.getvalue() == f"c a\nc 1 0\nc\np cnf 268435455 2\n{' '.join(map(str, numbers))} 0\n0\n"
    )


@pytest.mark.parametrize(
    ("suffix", "mark"),
    [("", b"p "), (".gz", b"\x1f\x8b"), (".bz2", b"BZ"), (".xz", b"\xfd7"), (".zst", b"(\xb5")],
)
def test_compression_follows_the_name(suffix, mark, tmp_path):
    write_dimacs(easy(), path := tmp_path / f"f.cnf{suffix}")
    assert path.read_bytes().startswith(mark)
    assert read_dimacs(path) == easy()


def test_a_failure_keeps_the_old_file_and_leaves_no_other(folder):
    def chunks():
        yield b"half"
        raise KeyboardInterrupt

    (folder / "f").write_text("old")
    with pytest.raises(KeyboardInterrupt):
        save(chunks(), "f")
    assert (os.listdir(), (folder / "f").read_text()) == (["f"], "old")


def test_links_and_permissions_survive(folder):
    (folder / "real").touch(0o600)
    (folder / "link").symlink_to("real")
    write_dimacs([[1]], "link")
    assert (folder / "link").is_symlink()
    assert (folder / "real").stat().st_mode & 0o777 == 0o600
    assert list(read_dimacs("real")) == [[1]]


def test_a_missing_folder_is_named(folder):
    with pytest.raises(FileNotFoundError) as caught:
        write_dimacs([[1]], "nowhere/f.cnf")
    assert caught.value.filename == "nowhere/f.cnf"
