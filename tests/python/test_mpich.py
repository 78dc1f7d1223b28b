"""The build from environment.yml, with MPICH, and programs that start a scan from an MPI rank."""

import os
import signal
import sys
from pathlib import Path

import pytest
from conftest import (
    CONDA,
    MPI,
    MPICH,
    SLOW,
    contents,
    finish,
    mpirun,
    ranks,
    run,
    start,
    tiles_done,
    wait_until,
)

QUICK = 'model = "rhn"\nk = [1, 3]\n'

needs_mpich = pytest.mark.skipif(not Path(MPICH).exists(), reason="the build needs micromamba")


def mpiexec(count):
    """With an empty environment, as the program must find its libraries by itself."""
    launcher = [f"{CONDA}/bin/mpiexec", "-genv", "UCX_TLS", "sm,self", "-n", str(count)]
    return ["env", "--ignore-environment", "PATH=/usr/bin:/bin", *launcher]


@needs_mpich
def test_a_scan_stops_on_a_signal_and_resumes_under_either_library(unbroken):
    Path("scan.toml").write_text(SLOW)
    for command in [[*mpiexec(3), MPICH], ranks(2)]:
        before = max(tiles_done(), 0)
        job = start(*command, "scan", "--resume", "--threads", "1")
        wait_until(lambda before=before: tiles_done() > before)
        job.send_signal(signal.SIGUSR1)
        assert "stopped by a signal" in finish(job, 75)
    log = run(*mpiexec(2), MPICH, "scan", "--resume").stderr
    assert "resuming after" in log and "COLLECTIVE for all" in log
    assert contents("scan.h5") == unbroken


@needs_mpich
def test_each_build_refuses_the_launcher_of_the_other():
    Path("scan.toml").write_text(QUICK)
    for command in [[*mpirun(2), MPICH], [*mpiexec(2), MPI]]:
        log = run(*command, "scan", status=2).stderr
        assert "does not match" in log and "--single-process" in log
    assert os.listdir() == ["scan.toml"]


PARENT = """import subprocess, sys
from mpi4py import MPI

command = f"{sys.argv[1]} scan -o own{MPI.COMM_WORLD.rank}.h5"
subprocess.run(command.split(), check=True)
subprocess.run(command + " --overwrite; exit $?", shell=True, check=True)
MPI.COMM_WORLD.barrier()
"""


@pytest.mark.parametrize("launcher", [mpirun(2), []], ids=["ranks", "no launcher"])
def test_a_scan_that_an_mpi_program_starts_runs_alone(launcher):
    Path("scan.toml").write_text(QUICK)
    log = run(*launcher, sys.executable, "-c", PARENT, MPI).stderr
    scans = 4 if launcher else 2
    assert log.count("1 rank on") == log.count("as with --single-process") == scans, log


def test_a_wrapper_that_has_only_loaded_mpi_leaves_it_to_the_scan():
    Path("scan.toml").write_text(QUICK)
    wrapper = (
        'import ctypes, subprocess, sys; ctypes.CDLL("libmpi.so"); subprocess.run(sys.argv[1:])'
    )
    assert "2 ranks on" in run(*mpirun(2), sys.executable, "-c", wrapper, MPI, "scan").stderr
