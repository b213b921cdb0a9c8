import errno
import os

import pytest

from orbound import InputError
from orbound.support import files


def test_a_full_disk_leaves_the_old_file_and_no_draft(tmp_path, monkeypatch):
    def full(descriptor):
        raise OSError(errno.ENOSPC, "No space left on device")

    (path := tmp_path / "a.csv").write_text("old")
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(InputError, match="No space left"), files.replacing(path) as file:
        file.write(b"new")
    assert path.read_text() == "old" and list(tmp_path.iterdir()) == [path]


def test_a_link_stays_a_link_and_the_file_keeps_its_mode(tmp_path):
    (path := tmp_path / "a.csv").touch(0o600)
    (link := tmp_path / "b.csv").symlink_to(path)
    files.check_writable(link)
    with files.replacing(link) as file:
        file.write(b"new")
    assert link.is_symlink() and path.read_text() == "new" and path.stat().st_mode & 0o777 == 0o600
    assert sorted(tmp_path.iterdir()) == [path, link]


@pytest.mark.parametrize("name", ["loop", "dangling", "x" * 300], ids=lambda name: name[:8])
def test_a_path_that_only_looks_writable_is_refused(tmp_path, name):
    (tmp_path / "loop").symlink_to("loop")
    (tmp_path / "dangling").symlink_to("no/folder")
    with pytest.raises(InputError, match="cannot write this"):
        files.check_writable(tmp_path / name)
