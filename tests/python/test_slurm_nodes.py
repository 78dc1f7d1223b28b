"""The script for many nodes, on a Slurm with two test hosts of unequal size."""

import os
from pathlib import Path

import pytest
from cluster import on
from conftest import MPI, MPICH, REPOSITORY, SLOW, contents, run

from slurm import running_slurm, wait_for_end

# The first node is the larger, so its count of cores is too many for the second.
NODES = "NodeName=n1 CPUs=8\nNodeName=n2 CPUs=2"
NETWORK = {
    "OMPI_MCA_btl": "self,vader,tcp",
    "OMPI_MCA_btl_tcp_if_include": "test0",
    "OMPI_MCA_oob_tcp_if_include": "test0",
    "OMPI_MCA_mpi_yield_when_idle": "1",
    "UCX_TLS": "tcp,self",
    "UCX_NET_DEVICES": "test0",
}


@pytest.fixture(scope="module", autouse=True)
def slurm(cluster_of_session, tmp_path_factory):
    with running_slurm(tmp_path_factory.mktemp("slurm"), "login", ["n1", "n2"], NODES, on):
        yield


@pytest.mark.parametrize("program", [MPI, MPICH], ids=["Open MPI", "MPICH"])
def test_unequal_nodes_finish_a_scan(program, unbroken):
    if not Path(program).exists():
        pytest.skip("the MPICH build needs micromamba")
    Path("scan.toml").write_text(SLOW)
    # As in parts of Slurm 23.02.
    script = (REPOSITORY / "slurm/many-nodes.sbatch").read_text()
    Path("job.sbatch").write_text(
        script.replace("set -u\n", "set -u\nunset SLURM_NTASKS SLURM_NPROCS\n")
    )
    command = ["sbatch", "--parsable", "--nodes=2", "--output=log", "job.sbatch", "scan.toml"]
    variables = {**os.environ, **NETWORK, "THERMSCAN": program}
    job = run(*on("login"), *command, env=variables).stdout.strip()
    log = wait_for_end(job, "COMPLETED", login=on("login"))
    assert "4 ranks on 2 hosts (n1, n2)" in log and "COLLECTIVE for all" in log
    assert contents("scan.h5") == unbroken
