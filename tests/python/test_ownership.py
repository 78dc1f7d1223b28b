"""A job writes, renames and removes only what is still its own."""

import os
import shutil
import signal
from pathlib import Path

import pytest
from conftest import SLOW, THREADS, contents, finish, ranks, run, start, tiles_done, wait_until


def files():
    return {path.name: path.read_bytes() for path in Path().glob("scan.h5*")}


def start_slow(*prefix):
    Path("scan.toml").write_text(SLOW)
    job = start(*prefix, "scan", "--resume", "--threads", "1")
    wait_until(lambda: tiles_done() > 0)
    return job


@pytest.mark.parametrize("program", [[THREADS], ranks(2)], ids=["threads", "ranks"])
def test_a_job_whose_files_were_cleared_away_leaves_the_next_one_alone(program):
    first = start_slow(*program)
    for path in Path().glob("scan.h5.*"):
        path.unlink()
    Path("longer.toml").write_text(SLOW.replace("120", "600"))
    second = start(THREADS, "scan", "longer.toml", "-o", "scan.h5", "--threads", "1")
    assert "no longer owns" in finish(first, 1)
    wait_until(lambda: tiles_done() > 0)
    assert sorted(files()) == ["scan.h5.lock", "scan.h5.partial"]
    second.terminate()
    finish(second, 75)


@pytest.mark.parametrize("replace", [os.replace, shutil.copyfile])
def test_a_file_that_replaced_the_partial_one_is_not_published(replace):
    Path("other.toml").write_text(SLOW.replace("0.6]", "0.7]"))
    other = start(THREADS, "scan", "other.toml")
    wait_until(lambda: tiles_done("other.h5.partial") > 0)
    other.terminate()
    finish(other, 75)
    job = start_slow(THREADS)
    job.send_signal(signal.SIGSTOP)
    replace("other.h5.partial", "scan.h5.partial")
    job.send_signal(signal.SIGCONT)
    assert "error:" in finish(job, 1)
    assert sorted(files()) == ["scan.h5.partial"]


def test_a_job_that_wakes_after_its_lock_was_taken_over_changes_nothing(faulty_disk, unbroken):
    without_flock = [*faulty_disk(NO_FLOCK=1), THREADS]
    first = start_slow(*without_flock)
    assert "another job" in run(*without_flock, "scan", "--resume", status=2).stderr
    first.send_signal(signal.SIGSTOP)
    try:
        assert "resuming after" in run(*without_flock, "scan", "--resume").stderr
        Path("scan.h5.lock").write_text("host elsewhere, process 1\n")
        Path("scan.h5.partial").write_text("of a third job")
        before = files()
    finally:
        first.send_signal(signal.SIGCONT)
    assert "no longer owns" in finish(first, 1)
    assert files() == before and contents("scan.h5") == unbroken


def test_the_lock_works_where_only_its_holder_can_read_it(faulty_disk, unbroken):
    on_smb = [*faulty_disk(SMB_FLOCK=1), THREADS]
    job = start_slow(*on_smb)
    assert "another job" in run(*on_smb, "scan", "--resume", status=2).stderr
    job.kill()
    job.wait()
    run(*on_smb, "scan", "--resume")
    assert sorted(files()) == ["scan.h5"] and contents("scan.h5") == unbroken


def test_a_file_that_appeared_under_the_final_name_is_kept(unbroken):
    job = start_slow(THREADS)
    Path("scan.h5").write_text("precious")
    assert "appeared while the scan ran" in finish(job, 1)
    assert Path("scan.h5").read_text() == "precious"
    Path("scan.h5").unlink()
    run(THREADS, "scan", "--resume")
    assert contents("scan.h5") == unbroken
