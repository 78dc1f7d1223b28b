"""The builds, as .ci/run leaves them in target/builds, and how to start them."""

import os
import subprocess
import time
from pathlib import Path

import h5py
import pytest

REPOSITORY = Path(__file__).resolve().parents[2]
THREADS = str(REPOSITORY / "target/builds/threads/thermscan")
MPI = str(REPOSITORY / "target/builds/mpi/thermscan")
MPICH = str(REPOSITORY / "target/builds/mpich/thermscan")
# The environment that it was built in.
CONDA = str(REPOSITORY / "target/conda")

# Open MPI as root, on few cores, and on loopback alone.
os.environ.update(
    OMPI_ALLOW_RUN_AS_ROOT="1",
    OMPI_ALLOW_RUN_AS_ROOT_CONFIRM="1",
    OMPI_MCA_rmaps_base_oversubscribe="1",
    OMPI_MCA_btl="self,vader",
    OMPI_MCA_oob_tcp_if_include="lo",
    OMPI_MCA_pml="ob1",
)

# Several seconds of work, in many tiles.
SLOW = """model = "rhn"
schemes = ["tuned", "fallback"]
tolerance = 1e-9
k = { log = [0.1, 10], points = 600 }
axes.g2 = [0.5, 0.6]
"""


@pytest.fixture(autouse=True)
def in_own_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture(scope="session")
def faulty_disk(tmp_path_factory):
    """Makes the words that start a command on the file system of faulty_disk.c."""
    library = tmp_path_factory.mktemp("library") / "faulty_disk.so"
    source = Path(__file__).with_name("faulty_disk.c")
    run("gcc", "-O", "-shared", "-fPIC", str(source), "-o", str(library), "-ldl")

    def words(**settings):
        return ["env", f"LD_PRELOAD={library}", *(f"{k}={v}" for k, v in settings.items())]

    return words


@pytest.fixture(scope="session")
def cluster_of_session(tmp_path_factory):
    # That module imports this one.
    from cluster import Cluster

    cluster = Cluster(tmp_path_factory.mktemp("hosts"))
    cluster.start([tmp_path_factory.getbasetemp()])
    yield cluster
    cluster.stop()


@pytest.fixture
def hosts(cluster_of_session):
    """The hosts n1, n2 and n3, which see the test's folder through one cache."""
    yield cluster_of_session
    cluster_of_session.reset()


@pytest.fixture
def caches(hosts):
    """The same hosts, each with its own cache of a further folder."""
    hosts.mount_caches()
    return hosts


def mpirun(count):
    # After a rank has failed, mpirun would otherwise wait two seconds for the others.
    quick = ["--mca", "odls_base_sigkill_timeout", "0"]
    return ["mpirun", "--bind-to", "none", *quick, "-n", str(count)]


def ranks(count):
    return [*mpirun(count), MPI]


def run(*command, status=0, **options):
    result = subprocess.run(
        command, capture_output=True, text=True, timeout=240, check=False, **options
    )
    assert result.returncode == status, result.stdout + result.stderr
    return result


def wait_until(ready, seconds=90):
    deadline = time.monotonic() + seconds
    while not ready():
        assert time.monotonic() < deadline, "timed out"
        time.sleep(0.02)


def tiles_done(path="scan.h5.partial"):
    try:
        with h5py.File(path, locking=False) as file:
            return int(file["progress/record"][0])
    except FileNotFoundError:
        return -1


def start(*command):
    return subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True)


def finish(job, status):
    """Waits for a job to end with this status, and returns its log."""
    log = job.communicate(timeout=60)[1]
    assert job.returncode == status, log
    return log


def contents(path):
    """The bytes of every variable, and the progress record."""
    with h5py.File(path, locking=False) as file:
        names = [name for name in file if name != "progress"] + ["progress/record"]
        return {name: file[name][()].tobytes() for name in names}


def place_of_tiles(path, first, end="progress/record"):
    """The settings that tell the faulty disk where the variables from `first` to `end` lie."""
    with h5py.File(path) as file:
        places = {"TILES_START": first, "TILES_END": end}
        return {setting: file[name].id.get_offset() for setting, name in places.items()}


def undisturbed(scan, folder):
    """The contents of a scan, from one run on threads."""
    (folder / "scan.toml").write_text(scan)
    run(THREADS, "scan", cwd=folder)
    return contents(folder / "scan.h5")


@pytest.fixture(scope="session")
def unbroken(tmp_path_factory):
    return undisturbed(SLOW, tmp_path_factory.mktemp("unbroken"))
