"""The output folder may hold a reader's own files."""

import itertools
import shutil
import tempfile
from pathlib import Path

import pytest
from tiny_book import contents

from gwbook.run.files import read_folder, write_folder
from gwbook.run.publish import publish
from gwlib.errors import InputError

OLD = {"index.html": b"old", "gone/page.html": b"old", "kept/page.html": b"old"}
NEW = {"index.html": b"new", "added/page.html": b"new"}


def publish_files(files, folder):
    staged = Path(tempfile.mkdtemp(dir=folder.parent))
    write_folder(staged, files)
    publish({staged: folder})


@pytest.fixture
def site(tmp_path):
    publish_files(OLD, tmp_path / "html")
    return tmp_path / "html"


def test_only_files_of_earlier_builds_are_removed(site):
    own = {"CNAME": b"mine", "kept/notes.txt": b"mine"}
    write_folder(site, own)
    for _ in range(2):
        publish_files(NEW, site)
        assert read_folder(site) == NEW | own
    assert not (site / "gone").exists()


@pytest.mark.parametrize("own", ["added/page.html", "added", "added/page.html/notes.txt"])
def test_a_readers_file_in_the_way_stops_everything(site, own):
    write_folder(site, {own: b"mine"})
    before = contents(site)
    with pytest.raises(InputError, match="gwlib did not write it"):
        publish_files(NEW, site)
    assert contents(site) == before


@pytest.mark.parametrize("edited", ["index.html", "gone/page.html"])
def test_an_edited_file_is_kept_under_another_name(site, edited, capsys):
    (site / edited).write_bytes(b"my edit")
    publish_files(NEW, site)
    (kept,) = site.rglob("*.edited-*.html")
    assert kept.read_bytes() == b"my edit" and kept.name in capsys.readouterr().err
    assert (site / "index.html").read_bytes() == b"new"


def test_a_build_killed_while_publishing_is_cleared_up_by_the_next(site, monkeypatch):
    calls, move = itertools.count(), shutil.move

    def move_once(source, destination):
        if next(calls):
            raise SystemExit
        move(source, destination)

    with monkeypatch.context() as patch, pytest.raises(SystemExit):
        patch.setattr(shutil, "move", move_once)
        publish_files(NEW, site)
    publish_files(OLD, site)
    assert read_folder(site) == OLD


def test_someone_elses_site_is_refused_before_any_notebook_runs(book, capsys):
    write_folder(book.out, {"html/index.html": b"mine"})
    assert book.build() == 2
    assert "index.html is in the way" in capsys.readouterr().err
    assert contents(book.out) == {Path("html/index.html"): b"mine"}
