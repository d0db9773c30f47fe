"""Whatever stops a build, the last good one stays, and a rerun gives the same bytes."""

import os
import signal
import sys
from pathlib import Path

import psutil
import pytest
from tiny_book import ESTIMATE, is_gone, wait_until

from gwbook.run.environment import frozen_library, library_source
from gwlib.errors import InputError

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="uses Linux signals and devices")


def test_a_failed_notebook_is_named_and_changes_nothing(built, capsys):
    before = built.published()
    built.write_experiments(f"assert p < 0.3, 'too dense'\n{ESTIMATE}")
    assert built.build() == 1
    message = capsys.readouterr().err
    assert "experiments.ipynb for grid cell theta1-p0.5 failed in code cell 4" in message
    assert "assert p < 0.3" in message and "AssertionError: too dense" in message
    assert built.published() == before


@pytest.mark.parametrize(
    ("code", "cause"),
    [("os.kill(os.getpid(), 9)", "its kernel died"), ("raise SystemExit", "SystemExit")],
)
def test_a_notebook_that_stops_half_way_fails(built, capsys, code, cause):
    built.write_chapter(code)
    assert built.build() == 1
    message = capsys.readouterr().err
    assert "chapter.ipynb failed in code cell 3" in message and cause in message


def test_a_failed_site_changes_nothing(built, monkeypatch):
    def fail(run, source, destination, *, pdf):
        destination.mkdir()
        raise InputError("a broken link")

    before = built.published()
    built.write_chapter('write("table1.csv", "new")')
    monkeypatch.setattr("gwbook.build.build_site", fail)
    assert built.build() == 2
    assert built.published() == before


def test_ctrl_c_leaves_no_process_and_a_rerun_resumes(book, reference, capsys):
    build, kernel = book.start_and_hold("--workers", "1")
    children = psutil.Process(build.pid).children(recursive=True)
    assert kernel in children
    os.killpg(build.pid, signal.SIGINT)
    _, message = build.communicate(timeout=25)  # Dask itself gives up waiting after 30 s.
    assert build.returncode == 130 and "Traceback" not in message
    assert all(map(is_gone, children))
    book.release()
    assert book.build() == 0
    assert "Ran 2 notebooks and reused 2" in capsys.readouterr().err
    assert book.results() == reference.results()


def test_kill_9_leaves_no_kernel_and_a_rerun_resumes(book, reference, capsys):
    build, kernel = book.start_and_hold("--workers", "1")
    kernel.suspend()  # As unable to watch its parent as it would be in compiled code.
    build.kill()
    wait_until(lambda: is_gone(kernel))
    book.release()
    assert book.build() == 0
    assert "Ran 2 notebooks and reused 2" in capsys.readouterr().err
    assert book.results() == reference.results()
    assert not list(book.out.glob(".gwlib/work-*"))


def test_damaged_cache_entries_are_run_again(built, reference, capsys):
    cut, flipped, swapped, sound = sorted(built.out.glob(".gwlib/cache/*"))
    cut.write_bytes(cut.read_bytes()[:200])
    flipped.write_bytes(flipped.read_bytes()[:-1] + b"\x01")
    swapped.write_bytes(sound.read_bytes())
    assert built.build() == 0
    assert "Ran 3 notebooks and reused 1" in capsys.readouterr().err
    assert built.results() == reference.results()


def test_a_damaged_copy_of_the_library_is_mended(book, tmp_path):
    folder = frozen_library(tmp_path)
    (folder / "gwlib" / "checks.py").write_text("")
    frozen_library(tmp_path)
    assert (folder / "gwlib" / "checks.py").read_bytes() == library_source()["gwlib/checks.py"]


@pytest.mark.parametrize("full", [".gwlib/cache/*.job", "html/.gwlib-files"])
def test_a_full_disk_is_reported_and_changes_nothing(built, reference, capsys, monkeypatch, full):
    before = built.published()
    target = min(built.out.glob(full))
    if target.suffix == ".job":
        target.unlink()
    opened = Path.open

    def on_a_full_disk(path, mode="r", *more, **options):
        is_full = path.parent == target.parent and mode == "xb"
        return opened(Path("/dev/full"), "wb") if is_full else opened(path, mode, *more, **options)

    with monkeypatch.context() as patch:
        patch.setattr(Path, "open", on_a_full_disk)
        assert built.build() == 1
    assert "No space left on device" in capsys.readouterr().err
    assert built.published() == before
    assert built.build() == 0
    assert built.results() == reference.results()


def test_a_second_build_waits_for_the_first_and_reuses_its_work(book, reference):
    first, _ = book.start_and_hold()
    second = book.start()
    assert second.stderr.readline().startswith("Waiting for another build")
    book.release()
    assert first.wait() == 0 and second.wait() == 0
    assert "Ran 0 notebooks and reused 4" in second.stderr.read()
    assert book.results() == reference.results()
