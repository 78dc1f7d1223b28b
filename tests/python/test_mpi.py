"""The build with MPI, under a real mpirun."""

import os
import random
import re
import shutil
import signal
import socket
import subprocess
import time
from pathlib import Path

import pytest
from conftest import MPI, SLOW, THREADS, contents, mpirun, ranks, run, tiles_done, wait_until

EVERYTHING = """model = "axion"
schemes = ["strict", "subtracted", "tuned", "fallback"]
tolerance = 1e-4
k = { log = [0.1, 10], points = 9 }
observables = ["yield", "omega_h2"]
fixed.T_max = 1e9
[axes]
fa = [0, 1e10, 1e11]
T = { log = [1e3, 1e9], points = 5 }
pair = { c1 = [0, 1, 2], c3 = [1, 1, 0] }
"""
WIDE = 'model = "rhn"\nk = { log = [0.1, 10], points = 5003 }\naxes.g2 = [0.5, 0.6, 0.7]\n'
SINGLE = 'model = "dark-photon"\nobservables = ["number_rate"]\n'
COLLINEAR = """model = "rhn"
collinear = true
k = { log = [0.1, 10], points = 9 }
observables = ["number_rate"]
axes = { y = [1, 2], g2 = [0.5, 0.6, 0.7] }
"""
# Its tiles extend along the first axis, so their points are not consecutive.
STRIDED = """model = "lepton-portal"
observables = ["yield", "distribution"]
k = [0.5, 2, 4]
fixed = { T_max = 1e7, g1 = 0 }
axes = { y = [1e-11, 1e-10, 1e-9], Ms = [1, 10, 100], MF = [2e3, 5e3] }
"""
SOLVED = """model = "chi-dm-massive"
observables = ["decay_fraction"]
fixed.T_max = 1e7
axes = { Mchi = [1e3, 1e4, 1e5], T_rh = [1e3, 1e6] }
solve = { parameter = "y", observable = "relic_density", value = 0.12 }
"""
EXACT_MASSES = """model = "millicharge"
observables = ["relic_density", "number_rate"]
k = [0.5, 3]
fixed = { T = 0.01, T_max = 0.02 }
axes = { q = [1e-11, 2e-11], Mchi = [1e-4, 1e-3, 3e-3] }
"""


@pytest.mark.parametrize(
    "scan",
    [EVERYTHING, WIDE, SINGLE, COLLINEAR, STRIDED, SOLVED, EXACT_MASSES],
    ids=["everything", "wide", "single", "collinear", "strided", "solved", "exact_masses"],
)
def test_any_ranks_and_threads_write_the_same_bits(scan):
    Path("scan.toml").write_text(scan)
    run(THREADS, "scan", "--threads", "1")
    run(MPI, "scan", "-o", "alone.h5")
    assert contents("alone.h5") == contents("scan.h5")
    for count, threads in [(1, 3), (2, 1), (3, 2)]:
        log = run(*ranks(count), "scan", "-o", f"{count}.h5", "--threads", str(threads)).stderr
        assert "H5D_MPIO_CONTIGUOUS_COLLECTIVE for all" in log
        assert log.count(f"{count} rank") == 1
        assert contents(f"{count}.h5") == contents("scan.h5")
    log = run(*ranks(3), "scan", "-o", "root.h5", "--io", "rank0").stderr
    assert "COLLECTIVE" not in log
    assert contents("root.h5") == contents("scan.h5")


def test_a_slow_rank_draws_fewer_tiles(unbroken):
    """Both share one core, of which rank 1 gets a tenth."""
    Path("scan.toml").write_text(SLOW)
    core = str(min(os.sched_getaffinity(0)))
    uneven = ["taskset", "-c", core, "sh", "-c", 'exec nice -n ${OMPI_COMM_WORLD_RANK}0 "$@"', "sh"]
    log = run(*mpirun(2), *uneven, MPI, "scan", "-vv").stderr
    ranks_of_tiles = re.findall(r"rank (\d) has computed tile", log)
    assert ranks_of_tiles.count("0") > 2 * ranks_of_tiles.count("1") > 0
    assert contents("scan.h5") == unbroken


@pytest.mark.parametrize("io", ["collective", "rank0"])
def test_no_rank_waits_for_ever_if_mpi_buffers_no_message(io, unbroken):
    Path("scan.toml").write_text(SLOW)
    run(*mpirun(3), "--mca", "btl_vader_eager_limit", "128", MPI, "scan", "--io", io)
    assert contents("scan.h5") == unbroken


def each_in_its_folder(count):
    """Ranks that have no folder in common, as with disks that are local to each host."""
    for rank in range(count):
        Path(f"host{rank}").mkdir(exist_ok=True)
    Path("host0/scan.toml").write_text(SLOW)
    return [*mpirun(count), "sh", "-c", 'cd host$OMPI_COMM_WORLD_RANK; exec "$@"', "sh", MPI]


def test_ranks_that_do_not_see_one_file_are_refused(unbroken):
    command = [*each_in_its_folder(3), "scan", "--resume"]
    log = run(*command, status=2).stderr
    assert log.count("--io rank0") == 1 and f"rank 1 on host {socket.gethostname()}" in log
    assert os.listdir("host0") == ["scan.toml"]

    job = subprocess.Popen([THREADS, "scan"], cwd="host0", stderr=subprocess.DEVNULL)
    wait_until(lambda: tiles_done("host0/scan.h5.partial") > 0)
    job.kill()
    job.wait()
    for folder in ["host1", "host2"]:
        shutil.copytree("host0", folder, dirs_exist_ok=True)
        Path(folder, "scan.toml").unlink()
    assert "another file of that name" in run(*command, status=2).stderr

    # Only rank 0 reads the inputs.
    run(*command, "--io", "rank0")
    assert contents("host0/scan.h5") == unbroken


@pytest.mark.parametrize(
    "other", [["-o", "own.h5"], ["other.toml"], ["--io", "rank0"], ["--dry-run"], ["--mistyped"]]
)
def test_ranks_with_different_arguments_are_refused(other):
    Path("scan.toml").write_text(WIDE)
    log = run(*ranks(1), "scan", ":", "-n", "1", MPI, "scan", *other, status=2).stderr
    assert log.count("different arguments") == 1 and " ".join(other) in log
    assert os.listdir() == ["scan.toml"]


@pytest.mark.parametrize("program", [THREADS, MPI], ids=["threads", "mpi"])
def test_each_task_can_run_a_scan_of_its_own(program):
    Path("scan.toml").write_text(WIDE)
    own = f"exec {program} scan --single-process -o own$OMPI_COMM_WORLD_RANK.h5"
    run(*mpirun(2), "sh", "-c", own)
    assert contents("own0.h5") == contents("own1.h5")


@pytest.mark.parametrize("arguments", [["scan"], ["scan", "--no-such-option"]])
def test_bad_input_ends_every_rank_with_one_message(arguments):
    Path("scan.toml").write_text('model = "rhn"\nk = [-1]\n')
    assert run(*ranks(3), *arguments, status=2).stderr.count("error:") == 1
    assert os.listdir() == ["scan.toml"]


def test_a_build_and_a_launcher_that_do_not_match_are_refused():
    Path("scan.toml").write_text(WIDE)
    log = run("mpirun", "-n", "2", THREADS, "scan", status=2).stderr
    assert log.count("--features mpi") == 1
    log = run(*ranks(1), "scan", ":", "-n", "1", THREADS, "scan", status=2).stderr
    assert "rank 1 on host" in log and "--features mpi" in log
    # What MPICH's launcher sets, and Open MPI does not read.
    hydra = {**os.environ, "PMI_SIZE": "2", "PMI_RANK": "0"}
    assert "does not match" in run(MPI, "scan", status=2, env=hydra).stderr
    assert os.listdir() == ["scan.toml"]


def test_a_poor_placement_is_warned_of():
    Path("scan.toml").write_text(WIDE)
    many = str(os.cpu_count())
    assert "oversubscribed" in run(*ranks(2), "scan", "--dry-run", "--threads", many).stderr
    bound = run("mpirun", "--bind-to", "hwthread", "-n", "1", MPI, "scan", "--dry-run").stderr
    assert "1 thread per rank" in bound and "idle" in bound


def start(count):
    command = [*ranks(count), "scan", "--resume", "--threads", "1"]
    return subprocess.Popen(command, stderr=subprocess.PIPE, text=True)


def children(job):
    lists = Path(f"/proc/{job.pid}/task").glob("*/children")
    return sorted(int(pid) for path in lists for pid in path.read_text().split())


def test_a_signal_to_any_rank_stops_all_and_any_build_resumes(unbroken):
    Path("scan.toml").write_text(SLOW)
    for count, number, targets in [
        (2, signal.SIGUSR1, slice(1, 2)),
        (3, signal.SIGTERM, slice(None)),
        (2, signal.SIGINT, slice(0, 1)),
    ]:
        before, job = max(tiles_done(), 0), start(count)
        wait_until(lambda before=before: tiles_done() > before)
        for pid in children(job)[targets]:
            os.kill(pid, number)
        log = job.communicate(timeout=20)[1]
        assert job.returncode == 75 and log.count("stopped by a signal") == 1, log
    assert "resuming after" in run(THREADS, "scan", "--resume").stderr
    assert contents("scan.h5") == unbroken
    assert "finished already" in run(*ranks(2), "scan", "--resume").stderr


SLOW_SOLVE = """model = "chi-dm-massive"
fixed = { T_max = 1e8, T_rh = 1e4 }
axes.Meta = [2e4, 3e4]
solve = { parameter = "Mchi", observable = "relic_density", value = 0.01 }
"""


@pytest.mark.parametrize("io", ["collective", "rank0"])
def test_a_long_tile_is_no_silence_and_a_signal_ends_it(io):
    Path("scan.toml").write_text(SLOW_SOLVE)
    command = [*ranks(2), "scan", "--threads", "1", "--io", io, "--io-timeout", "2"]
    job = subprocess.Popen(command, stderr=subprocess.PIPE, text=True)
    wait_until(Path("scan.h5.partial").exists)
    time.sleep(6)
    assert job.poll() is None and tiles_done() == 0
    os.kill(children(job)[1], signal.SIGTERM)
    log = job.communicate(timeout=60)[1]
    # The watchdog would end the job too, but later and without a count.
    assert job.returncode == 75 and "stopped by a signal, with 0 of" in log, log


def test_a_suspended_job_is_no_silence(unbroken):
    Path("scan.toml").write_text(SLOW)
    job = subprocess.Popen([*ranks(2), "scan", "--io-timeout", "2"])
    wait_until(lambda: tiles_done() > 0)
    for number, seconds in [(signal.SIGSTOP, 4), (signal.SIGCONT, 0)]:
        for pid in children(job):
            os.kill(pid, number)
        time.sleep(seconds)
    assert job.wait(timeout=60) == 0 and contents("scan.h5") == unbroken


def test_kills_at_random_moments_lose_nothing(unbroken):
    Path("scan.toml").write_text(SLOW)
    generator = random.Random(2026)
    for _ in range(6):
        count = generator.randint(1, 3)
        before, job = tiles_done(), start(count)
        time.sleep(generator.uniform(0.3, 1.3))
        victims = children(job)
        for pid in generator.sample(victims, min(len(victims), generator.randint(1, count))):
            os.kill(pid, signal.SIGKILL)
        job.communicate(timeout=60)
        assert tiles_done() >= before or Path("scan.h5").exists()
    run(*ranks(2), "scan", "--resume")
    assert contents("scan.h5") == unbroken


def test_a_second_job_is_refused():
    Path("scan.toml").write_text(SLOW)
    job = start(2)
    wait_until(lambda: tiles_done() >= 0)
    assert "another job" in run(THREADS, "scan", "--resume", status=2).stderr
    os.kill(children(job)[0], signal.SIGTERM)
    job.communicate(timeout=20)
    assert job.returncode == 75


@pytest.mark.parametrize("io, limited", [("collective", 0), ("collective", 1), ("rank0", 0)])
def test_a_write_that_fails_on_one_rank_ends_all_and_can_be_resumed(io, limited):
    """A limit on the file size fails a write as a full disk does, and on one rank alone."""
    axis = "axes.g2 = { linear = [0.5, 0.7], points = 3000 }"
    Path("scan.toml").write_text(f'model = "rhn"\nk = {{ log = [1, 10], points = 1000 }}\n{axis}')
    run(THREADS, "scan", "-o", "whole.h5")
    # A scan that was killed before its first checkpoint.
    job = subprocess.Popen([THREADS, "scan"], stderr=subprocess.DEVNULL)
    while not Path("scan.h5.partial").exists():
        assert job.poll() is None
    job.kill()
    job.wait()
    limit = f'[ "$OMPI_COMM_WORLD_RANK" != {limited} ] || ulimit -f 60000; exec "$@"'
    command = [*ranks(2)[:-1], "bash", "-c", limit, "bash", MPI, "scan", "--resume", "--io", io]
    assert "cannot write scan.h5.partial" in run(*command, status=1).stderr
    assert not Path("scan.h5").exists()
    run(*ranks(3), "scan", "--resume")
    assert contents("scan.h5") == contents("whole.h5")
