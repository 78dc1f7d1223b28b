"""The batch scripts, through sbatch, on a one-node Slurm that listens on loopback alone."""

import ipaddress
import os
import signal
import socket
import tempfile
from pathlib import Path

import pytest
from conftest import MPI, REPOSITORY, SLOW, THREADS, contents, run, tiles_done, wait_until

CONFIGURATION = """ClusterName=test
SlurmctldHost={host}(127.0.0.1)
SlurmUser=root
AuthInfo=socket={folder}/munge.sock,cred_expire=10
CommunicationParameters=NoInAddrAny,NoCtldInAddrAny
StateSaveLocation={folder}/state
SlurmdSpoolDir={folder}/spool
SlurmctldPidFile={folder}/slurmctld.pid
SlurmdPidFile={folder}/slurmd.pid
SlurmctldLogFile={folder}/slurmctld.log
SlurmdLogFile={folder}/slurmd.log
ProctrackType=proctrack/linuxproc
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SlurmdParameters=config_overrides
SchedulerParameters=batch_sched_delay=0,sched_interval=2
MailProg=/bin/true
NodeName={host} NodeAddr=127.0.0.1 CPUs=2
PartitionName=p Nodes=ALL Default=YES
"""


@pytest.fixture(scope="module", autouse=True)
def cluster():
    host = socket.gethostname().split(".")[0]
    # The daemons listen on the address of the host's name.
    assert ipaddress.ip_address(socket.gethostbyname(host)).is_loopback
    with tempfile.TemporaryDirectory() as folder, pytest.MonkeyPatch.context() as patch:
        for name in ["state", "spool"]:
            Path(folder, name).mkdir()
        Path(folder, "slurm.conf").write_text(CONFIGURATION.format(host=host, folder=folder))
        patch.setenv("SLURM_CONF", f"{folder}/slurm.conf")
        patch.setenv("PATH", f"{os.environ['PATH']}:/usr/sbin")
        files = {"key-file": "munge.key", "socket": "munge.sock", "pid-file": "munged.pid"}
        files |= {"log-file": "munged.log", "seed-file": "munge.seed"}
        try:
            run("mungekey", "-c", "-f", "-k", f"{folder}/munge.key")
            run("munged", "-f", *(f"--{key}={folder}/{name}" for key, name in files.items()))
            run("slurmctld")
            run("slurmd")
            wait_until(lambda: run("sinfo", "-h", "-o", "%t").stdout.strip() == "idle")
            yield
            run("scancel", "--partition=p")
        finally:
            for path in (Path(folder, f"{name}.pid") for name in ["slurmd", "slurmctld", "munged"]):
                if path.exists():
                    os.kill(int(path.read_text()), signal.SIGTERM)
                    wait_until(lambda path=path: not path.exists())


def submit(script, program):
    Path("scan.toml").write_text(SLOW)
    options = ["--parsable", "--nodes=1", "--output=log"]
    script = str(REPOSITORY / "slurm" / script)
    environment = {**os.environ, "THERMSCAN": program}
    return run("sbatch", *options, script, "scan.toml", env=environment).stdout.strip()


def wait_for_end(job, state):
    def now():
        return run("squeue", "-h", "--states=all", "-j", job, "-o", "%T").stdout.strip()

    wait_until(lambda: now() in ["COMPLETED", "FAILED", "CANCELLED"], seconds=240)
    log = Path("log").read_text()
    assert now() == state, log
    return log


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
