"""Scans on several hosts: with a cache of the output on each, and with one that falls silent."""

import itertools
import os
import time
from pathlib import Path

import pytest
from cluster import HOSTS, NETWORK_FOLDER, SCRIPT, SHARED_PAGES, mpich, on, open_mpi, scans_on
from conftest import SLOW, THREADS, contents, run, start, tiles_done, undisturbed, wait_until

# Many tiles within one page.
RELICS = """model = "chi-dm-massive"
observables = ["relic_density", "interpolated_fraction"]
fixed.T_max = 1e8
axes.Mchi = { log = [100, 1e4], points = 5 }
axes.Meta = { log = [1.1e4, 1e6], points = 4 }
"""
# Variables of many blocks, in tiles that are contiguous and in tiles that alternate.
RATES = """model = "rhn"
schemes = ["tuned", "fallback"]
tolerance = 1e-2
k = { log = [1, 10], points = 11 }
axes.y = { log = [0.1, 1], points = 7 }
axes.ht = { linear = [0.5, 1], points = 40001 }
"""
LAUNCHERS = {
    "ompio": open_mpi,
    "romio": lambda hosts: open_mpi(hosts, "--mca", "io", "romio321"),
    "mpich": mpich,
}


@pytest.fixture(scope="module", params=[RELICS, RATES], ids=["relics", "rates"])
def case(request, tmp_path_factory):
    return request.param, undisturbed(request.param, tmp_path_factory.mktemp("case"))


def shared_output():
    # A host can remember a file of an earlier test under the same name.
    return f"{Path.cwd().name}.h5"


@pytest.mark.parametrize("launcher", LAUNCHERS)
def test_hosts_with_caches_share_no_page_and_write_the_right_file(caches, case, launcher):
    scan, expected = case
    Path("scan.toml").write_text(scan)
    output = ["-o", f"{NETWORK_FOLDER}/{shared_output()}", "--threads", "1"]
    log = run(*LAUNCHERS[launcher]("n1,n2:2,n3"), "scan", *output).stderr
    assert "4 ranks on 3 hosts" in log and "COLLECTIVE for all" in log
    assert "rank 0" not in log
    assert contents(caches.server / shared_output()) == expected
    pages = [caches.pages_written(host) for host in HOSTS]
    assert not any(first & second for first, second in itertools.combinations(pages, 2))
    assert all(pages) if scan == RATES else pages[0]
    run(THREADS, "inspect", caches.server / shared_output(), "--verify")


def test_pages_that_hosts_write_over_each_other_are_mended(caches):
    """The user has turned on the aggregation of MPI-IO, which cuts pages among the hosts."""
    expected = undisturbed(RATES, Path())
    output = ["-o", f"{NETWORK_FOLDER}/{shared_output()}", "--threads", "1"]
    log = run(*open_mpi("n1,n2", *SHARED_PAGES), "scan", *output).stderr
    assert caches.pages_written("n1") & caches.pages_written("n2")
    assert "mended through rank 0" in log
    assert contents(caches.server / shared_output()) == expected


@pytest.mark.parametrize("arguments", [[], ["--dry-run"]], ids=["run", "dry run"])
def test_hosts_that_share_no_folder_are_refused(hosts, arguments):
    Path("scan.toml").write_text(RELICS)
    command = [*open_mpi("n1,n2"), "scan", "-o", "/tmp/own.h5", *arguments]
    refusal = run(*command, status=2)
    assert "rank 1 on host n2" in refusal.stderr and "--io rank0" in refusal.stderr
    assert refusal.stdout == ""
    left = run(*on("n1"), "ls", "-A", "/tmp").stdout
    assert "own.h5" not in left and ".thermscan" not in left
    run(*command, "--io", "rank0", "--overwrite")
    run(*on("n1"), "rm", "-f", "/tmp/own.h5")


def test_a_dry_run_on_a_shared_folder_leaves_nothing(hosts):
    Path("scan.toml").write_text(RELICS)
    assert "usable ranks" in run(*open_mpi("n1,n2"), "scan", "--dry-run").stdout
    assert os.listdir() == ["scan.toml"]


def start_and_cut(launcher, host, *options):
    """The launcher waits for the lost host, so the log goes to a file, which can be read meanwhile."""
    Path("scan.toml").write_text(SLOW)
    to_log = ["sh", "-c", 'exec "$@" 2>> log', "sh"]
    job = start(*launcher[:-1], *to_log, launcher[-1], "scan", "--threads", "1", *options)
    wait_until(lambda: tiles_done() > 0)
    run(SCRIPT, "cut", host)
    return job


def wait_for_rank_0(job):
    wait_until(lambda: not scans_on("n1"), seconds=30)
    job.kill()
    job.wait()
    assert not Path("scan.h5.lock").exists()
    return Path("log").read_text()


@pytest.mark.parametrize(
    "launcher, io", [("ompio", "collective"), ("ompio", "rank0"), ("mpich", "collective")]
)
def test_a_silent_host_ends_the_job_and_is_named(hosts, unbroken, launcher, io):
    job = start_and_cut(LAUNCHERS[launcher]("n1,n2,n3"), "n3", "--io", io, "--io-timeout", "3")
    first_error = wait_for_rank_0(job).partition("error:")[2].splitlines()[0]
    assert "rank 0 on host n1" in first_error and first_error.endswith("from host n3 (rank 2)")
    # The lost host gives up by itself.
    wait_until(lambda: not scans_on("n3"), seconds=30)
    run(THREADS, "scan", "--resume")
    assert contents("scan.h5") == unbroken


def test_the_others_name_the_host_of_rank_0_if_that_is_lost(hosts):
    job = start_and_cut(open_mpi("n1,n2"), "n1", "--io-timeout", "2")
    wait_until(lambda: not scans_on("n2"), seconds=30)
    assert "from host n1 (rank 0)" in wait_for_rank_0(job)


def test_a_signal_stops_a_job_that_waits_for_a_silent_host(hosts):
    job = start_and_cut(open_mpi("n1,n2,n3"), "n3")
    time.sleep(1)
    run(*on("n2"), "kill", "-USR1", *scans_on("n2"))
    log = wait_for_rank_0(job)
    assert "stopped by a signal" in log and "from host n3" in log
