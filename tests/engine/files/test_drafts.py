import os
import stat
import subprocess
import sys
from pathlib import Path

import pytest

import clearway
from clearway.engine.files import drafts

# Replaces a.txt and b.txt, and adds c.txt. It is killed outright at the rename with the number given.
KILLED_WRITER = """
import os, runpy, sys
from pathlib import Path
runpy.run_path(sys.argv[1])["register_package"]()
from clearway.engine.files.drafts import drafting
left, replace = int(sys.argv[2]), Path.replace
def counted(source, target):
    global left
    left -= 1
    return replace(source, target) if left >= 0 else os._exit(1)
Path.replace = counted
with drafting() as drafts:
    for name in "acb":
        drafts.file(Path(f"{name}.txt")).write_text("new")
    drafts._stack.callback(os._exit, 1)
"""


@pytest.mark.skipif(sys.platform == "win32", reason="there, the same mode becomes a list of one owner")
def test_a_draft_is_made_where_colleagues_may_read(tmp_path):
    """On Windows a file keeps the rights of the folder that it was made in, so that must be an ordinary folder."""
    (tmp_path / "ordinary").mkdir()
    with drafts.drafting() as files:
        draft = files.file(tmp_path / "plan.txt")
        draft.write_text("x")
        assert stat.S_IMODE(draft.parent.stat().st_mode) == stat.S_IMODE((tmp_path / "ordinary").stat().st_mode)


@pytest.mark.parametrize("renames", range(6))
def test_after_a_kill_the_files_are_all_old_or_all_new(tmp_path, renames):
    (folder := tmp_path / "results").mkdir()
    for name in "ab":
        (folder / f"{name}.txt").write_text("old")
    journal = tmp_path / "journal"
    command = [sys.executable, "-c", KILLED_WRITER, Path(clearway.__file__).parent / "engine/launch.py", str(renames)]
    subprocess.run(command, cwd=folder, env=os.environ | {drafts.JOURNAL_VARIABLE: str(journal)}, check=False)
    assert list(folder.glob(".clearway-*"))
    drafts.tidy_after_kill(journal)
    expected = dict.fromkeys("abc", "new") if renames == 5 else dict.fromkeys("ab", "old")
    assert {file.stem: file.read_text() for file in folder.iterdir()} == expected
