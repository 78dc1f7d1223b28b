"""Outputs behind links, on long paths, in read-only folders, and interrupted commands."""

import os
import shutil
import signal
import tempfile
from pathlib import Path

import pytest
from conftest import MPI, THREADS, contents, finish, mpirun, ranks, run, start, wait_until

QUICK = 'model = "rhn"\nk = { log = [1, 10], points = 3000 }\naxes.g2 = [0.5, 0.6, 0.7]\n'


@pytest.fixture
def expected():
    Path("scan.toml").write_text(QUICK)
    run(THREADS, "scan", "-o", "expected.h5")
    return contents("expected.h5")


@pytest.mark.parametrize("program", [[THREADS], ranks(2)], ids=["threads", "ranks"])
def test_a_link_into_scratch_is_written_through(expected, program):
    for folder in ["home", "scratch"]:
        Path(folder).mkdir()
    for name in ["out.h5", "out.csv"]:
        Path("home", name).symlink_to(f"../scratch/{name}")
    run(*program, "scan", "-o", "home/out.h5")
    assert contents("scratch/out.h5") == expected
    run(*program, "scan", "-o", "home/out.h5", "--overwrite")
    run(THREADS, "export", "home/out.h5", "-o", "home/out.csv")
    assert all(path.is_symlink() for path in Path("home").iterdir())
    assert sorted(os.listdir("scratch")) == ["out.csv", "out.h5"]


@pytest.mark.parametrize(
    "library",
    # The second is what Open MPI takes when the ranks are on several hosts.
    [["io", "ompio"], ["sharedfp", "lockedfile"], ["io", "romio321"]],
    ids="=".join,
)
@pytest.mark.parametrize(
    "output, is_collective",
    [
        pytest.param(4 * ("a" * 200 + "/") + "b" * 170, True, id="long folder"),
        pytest.param("04:30/Bö deker/a b.h5", True, id="colon in folder"),
        pytest.param("b" * 240, False, id="long name"),
        pytest.param("ufs:scan.h5", False, id="colon in name"),
    ],
)
def test_any_path_works_under_mpi(expected, library, output, is_collective):
    Path(output).parent.mkdir(parents=True, exist_ok=True)
    log = run(*mpirun(2), "--mca", *library, MPI, "scan", "-o", output).stderr
    assert ("COLLECTIVE for all" if is_collective else "rank 0 writes for all") in log
    assert contents(output) == expected


@pytest.mark.parametrize(
    "output, cause", [("a" * 250, "too long"), ("/dev/null", "device"), ("circle", "circle")]
)
def test_a_name_that_cannot_work_is_refused(expected, output, cause):
    Path("circle").symlink_to("circle")
    for options in [[], ["--dry-run"]]:
        assert cause in run(THREADS, "scan", "-o", output, *options, status=2).stderr


def test_a_read_only_folder_holds_a_finished_scan_but_takes_no_new_one(expected):
    # Root can write anywhere, and nobody else can enter pytest's folder.
    user = {"user": 65534} if os.geteuid() == 0 else {}
    with tempfile.TemporaryDirectory() as folder:
        for path in [THREADS, "scan.toml", "expected.h5"]:
            shutil.copy(path, folder)
        Path(folder).chmod(0o555)
        scan = [f"{folder}/thermscan", "scan"]
        log = run(*scan, "-o", "expected.h5", "--resume", cwd=folder, **user).stderr
        assert "finished already" in log
        assert "writable" in run(*scan, "--dry-run", status=2, cwd=folder, **user).stderr


def test_overwrite_counts_the_room_of_the_partial_file():
    free = shutil.disk_usage(".").free
    points = (free + 2**29) // (24 * 10**6)
    grid = f"k = {{ log = [1, 2], points = 1e6 }}\naxes.y = {{ log = [1, 2], points = {points} }}"
    Path("scan.toml").write_text(f'model = "rhn"\n{grid}')
    run("fallocate", "--length", "2G", "scan.h5.partial")
    assert "GB free" in run(THREADS, "scan", "--dry-run", "--overwrite", status=2).stderr
    Path("scan.toml").write_text(
        f'model = "rhn"\n{grid}'.replace(f"= {points} ", f"= {points - 60} ")
    )
    run(THREADS, "scan", "--dry-run", "--overwrite")
    Path("scan.h5.partial").unlink()


def interruptible(*command):
    """A background job may inherit that SIGINT is ignored."""
    return start("env", "--default-signal=INT", *command)


def test_ctrl_c_ends_a_dry_run():
    axis = "axes.g3 = { linear = [0.5, 1.2], points = 10000 }"
    work = 'schemes = "fallback"\ntolerance = 1e-10\nobservables = ["number_rate"]'
    Path("scan.toml").write_text(f'model = "sm-graviton"\n{work}\n{axis}')
    job = interruptible(THREADS, "scan", "--dry-run", "--threads", "1")
    assert any("per rank" in line for line in job.stderr)
    job.send_signal(signal.SIGINT)
    assert job.wait(timeout=60) == -signal.SIGINT and job.stdout.read() == ""


def test_a_signal_ends_a_scan_that_waits_for_a_lock():
    """Like a long derivation, this step does not look for signals."""
    Path("scan.toml").write_text(QUICK)
    Path("scan.h5.lock").write_text("host elsewhere, process 1\n")
    job = start(THREADS, "scan", "-v")
    assert any("thread(s)" in line for line in job.stderr)
    job.terminate()
    assert "stopped by a signal; --resume" in finish(job, 75)
    assert Path("scan.h5.lock").read_text() == "host elsewhere, process 1\n"


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_an_interrupted_export_leaves_nothing(number):
    Path("scan.toml").write_text(QUICK.replace("3000", "1e6"))
    run(THREADS, "scan")
    job = interruptible(THREADS, "export", "scan.h5", "-o", "out.csv")
    wait_until(lambda: list(Path().glob("out.csv*")))
    job.send_signal(number)
    finish(job, -number)
    assert sorted(os.listdir()) == ["scan.h5", "scan.toml"]
