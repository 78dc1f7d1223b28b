"""The batch scripts, through sbatch, on a one-node Slurm that listens on loopback alone."""

import ipaddress
import os
import pty
import signal
import socket
import subprocess
import tempfile
from pathlib import Path

import pytest
from conftest import MPI, REPOSITORY, SLOW, THREADS, contents, run, tiles_done, wait_until

from slurm import running_slurm, wait_for_end


@pytest.fixture(scope="module", autouse=True)
def cluster():
    host = socket.gethostname().split(".")[0]
    # The daemons listen on the address of the host's name.
    assert ipaddress.ip_address(socket.gethostbyname(host)).is_loopback
    lines = "CommunicationParameters=NoInAddrAny,NoCtldInAddrAny\n"
    lines += f"NodeName={host} NodeAddr=127.0.0.1 CPUs=4"
    with (
        tempfile.TemporaryDirectory() as folder,
        running_slurm(folder, f"{host}(127.0.0.1)", [host], lines),
    ):
        yield


def submit(script, program, options=("--output=log",), arguments=()):
    Path("scan.toml").write_text(SLOW)
    text = (REPOSITORY / "slurm" / script).read_text()
    # The tasks of an array must share the one node.
    if any(option.startswith("--array") for option in options):
        text = text.replace("--exclusive", "--cpus-per-task=1")
    Path("job.sbatch").write_text(text)
    command = ["sbatch", "--parsable", "--nodes=1", *options, "job.sbatch", "scan.toml", *arguments]
    return run(*command, env={**os.environ, "THERMSCAN": program}).stdout.strip()


def test_one_node_uses_its_cores(unbroken):
    log = wait_for_end(submit("one-node.sbatch", THREADS), "COMPLETED")
    assert "1 rank on 1 host" in log and "2 threads per rank" in log
    assert contents("scan.h5") == unbroken


def test_many_nodes_stops_on_the_warning_signal_requeues_and_finishes(unbroken):
    job = submit("many-nodes.sbatch", MPI)
    wait_until(lambda: tiles_done() > 0)
    # What Slurm sends for --signal before the time limit.
    run("scancel", "--signal=USR1", job)
    log = wait_for_end(job, "COMPLETED")
    for phrase in ["stopped by a signal", "requeueing", "resuming after", "COLLECTIVE for all"]:
        assert phrase in log, log
    assert log.count("2 ranks on 1 host") == 2 and "1 thread per rank" in log
    assert contents("scan.h5") == unbroken


def test_a_cancelled_job_stays_cancelled_and_resumable(unbroken):
    job = submit("many-nodes.sbatch", MPI)
    wait_until(lambda: tiles_done() > 0)
    run("scancel", job)
    assert "requeueing" not in wait_for_end(job, "CANCELLED")
    run(THREADS, "scan", "--resume")
    assert contents("scan.h5") == unbroken


def test_srun_without_pmix_is_refused():
    Path("scan.toml").write_text(SLOW)
    log = run("srun", "-n", "2", "--mpi=none", MPI, "scan", status=2).stderr
    assert log.count("--mpi=pmix") == 1


def test_only_the_stopped_task_of_an_array_is_requeued(unbroken):
    options = ["--array=1-2", "--output=log%a"]
    array = submit("many-nodes.sbatch", MPI, options, ["-o", "out%a.h5"])
    wait_until(lambda: all(tiles_done(f"out{task}.h5.partial") > 0 for task in [1, 2]))
    # The last task is the one that has the number of the array.
    run("scancel", "--signal=USR1", f"{array}_2")
    assert "requeueing" not in wait_for_end(f"{array}_1", "COMPLETED", "log1")
    assert f"requeueing job {array}_2" in wait_for_end(f"{array}_2", "COMPLETED", "log2")
    assert Path("log1").read_text().count("2 ranks on 1 host") == 1
    assert contents("out1.h5") == contents("out2.h5") == unbroken


def test_kill_on_bad_exit_cannot_cut_a_stop_short():
    Path("scan.toml").write_text(SLOW)
    job = subprocess.Popen(
        ["srun", "-n", "3", "--mpi=pmix", MPI, "scan"], stderr=subprocess.PIPE, text=True
    )
    wait_until(lambda: tiles_done() > 0)
    job.send_signal(signal.SIGUSR1)
    assert "stopped by a signal" in job.communicate(timeout=60)[1] and job.returncode != 0
    assert sorted(os.listdir()) == ["scan.h5.partial", "scan.toml"]


QUICK = 'model = "rhn"\nk = [1, 2]\n'


@pytest.mark.parametrize("interface", ["none", "pmi2", "pmix"])
def test_a_single_task_runs_under_any_interface(interface):
    Path("scan.toml").write_text(QUICK)
    twice = f"{MPI} scan && {MPI} scan --overwrite"
    assert (
        run("srun", "-n", "1", f"--mpi={interface}", "sh", "-c", twice).stderr.count("wrote") == 2
    )


@pytest.mark.parametrize("interface", ["none", "pmi2", "pmix"])
def test_an_interactive_shell_runs_one_process_and_can_launch_more(interface):
    Path("scan.toml").write_text(QUICK)
    typed = f"""
        {THREADS} scan -o threads.h5 2> log
        {MPI} scan -o alone.h5 2>> log
        srun --overlap --mpi=pmix -n 2 sh -c '{MPI} scan -o ranks.h5; true' 2>> log < /dev/null
        exit
    """
    keyboard, terminal = pty.openpty()
    shell = ["srun", "-n", "2", f"--mpi={interface}", "--pty", "bash", "--norc", "--noediting"]
    job = subprocess.Popen(shell, stdin=terminal, stdout=terminal, stderr=terminal)
    os.write(keyboard, typed.encode())
    job.wait(timeout=60)
    os.close(keyboard)
    os.close(terminal)
    log = Path("log").read_text()
    assert log.count("1 rank on") == 2 and log.count("2 ranks on") == 1, log
    assert contents("threads.h5") == contents("alone.h5") == contents("ranks.h5")
