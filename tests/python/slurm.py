"""A Slurm of the tests' own, with its files in one folder."""

import contextlib
import os
from pathlib import Path

import pytest
from conftest import run, wait_until

CONFIGURATION = """ClusterName=test
SlurmctldHost={controller}
SlurmUser=root
AuthInfo=socket={folder}/munge.sock,cred_expire=10
StateSaveLocation={folder}/state
SlurmdSpoolDir={folder}/spool-%n
SlurmctldPidFile={folder}/slurmctld.pid
SlurmdPidFile={folder}/slurmd-%n.pid
SlurmctldLogFile={folder}/slurmctld.log
SlurmdLogFile={folder}/slurmd-%n.log
ProctrackType=proctrack/linuxproc
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SlurmdParameters=config_overrides
SchedulerParameters=batch_sched_delay=0,sched_interval=2
KillOnBadExit=1
MailProg=/bin/true
{nodes}
PartitionName=p Nodes=ALL Default=YES
"""


@contextlib.contextmanager
def running_slurm(folder, controller, nodes, node_lines, on=lambda host: []):
    """`on` gives the words that run a command on a host. Commands of Slurm work inside the block."""
    for name in ["state", *(f"spool-{node}" for node in nodes)]:
        Path(folder, name).mkdir()
    # No control group is used, but slurmd fails if it has to look for their version and finds none.
    Path(folder, "cgroup.conf").write_text("CgroupPlugin=cgroup/v1\n")
    text = CONFIGURATION.format(folder=folder, controller=controller, nodes=node_lines)
    Path(folder, "slurm.conf").write_text(text)
    files = {"key-file": "munge.key", "socket": "munge.sock", "pid-file": "munged.pid"}
    files |= {"log-file": "munged.log", "seed-file": "munge.seed"}
    login = on(controller)
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("SLURM_CONF", f"{folder}/slurm.conf")
        patch.setenv("PATH", f"{os.environ['PATH']}:/usr/sbin")
        try:
            run("mungekey", "-c", "-f", "-k", f"{folder}/munge.key")
            run("munged", "-f", *(f"--{key}={folder}/{name}" for key, name in files.items()))
            run(*login, "slurmctld")
            for node in nodes:
                run(*on(node), "slurmd")
            wait_until(lambda: run(*login, "sinfo", "-h", "-o", "%t").stdout.split() == ["idle"])
            yield
            run(*login, "scancel", "--partition=p")
        finally:
            daemons = [(on(node), f"slurmd-{node}") for node in nodes]
            for host, name in [*daemons, (login, "slurmctld"), ([], "munged")]:
                path = Path(folder, f"{name}.pid")
                if path.exists():
                    run(*host, "kill", path.read_text().strip())
                    wait_until(lambda path=path: not path.exists())


def wait_for_end(job, state, log="log", login=()):
    def now():
        return run(*login, "squeue", "-h", "--states=all", "-j", job, "-o", "%T").stdout.strip()

    wait_until(lambda: now() in ["COMPLETED", "FAILED", "CANCELLED"], seconds=240)
    log = Path(log).read_text()
    assert now() == state, log
    return log
