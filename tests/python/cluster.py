"""Three hosts in namespaces, each with its own cache of one shared folder."""

import os
import shutil
import subprocess
from pathlib import Path

import pytest
from conftest import CONDA, MPI, MPICH, REPOSITORY, run, wait_until

SCRIPT = str(Path(__file__).with_name("hosts.sh"))
HOSTS = ["n1", "n2", "n3"]
# Where each host mounts the shared folder, inside its own /tmp.
NETWORK_FOLDER = "/tmp/net"

OPEN_MPI_SETTINGS = {
    "plm_rsh_agent": SCRIPT,
    "plm_rsh_no_tree_spawn": "1",
    "oob_tcp_if_include": "test0",
    "btl_tcp_if_include": "test0",
    "btl": "self,vader,tcp",
    "mpi_yield_when_idle": "1",
    "rtc": "^hwloc",
    "odls_base_sigkill_timeout": "0",
}
# Settings with which MPI-IO lets one host write the pages of another.
SHARED_PAGES = ["--mca", "fcoll", "vulcan", "--mca", "io_ompio_num_aggregators", "2"]


def on(host):
    return [SCRIPT, "on", host]


def open_mpi(hosts, *options, program=(MPI,)):
    """`hosts` is as in n1,n2:2."""
    settings = [word for pair in OPEN_MPI_SETTINGS.items() for word in ["--mca", *pair]]
    launcher = ["mpirun", "--bind-to", "none", *settings, *options, "-H", hosts]
    return [*on("login"), *launcher, *program]


def mpich(hosts):
    if not Path(MPICH).exists():
        pytest.skip("the MPICH build needs micromamba")
    count = sum(int(host.partition(":")[2] or 1) for host in hosts.split(","))
    shell = ["-launcher", "rsh", "-launcher-exec", SCRIPT, "-iface", "test0"]
    network = ["-genv", "UCX_TLS", "tcp,self", "-genv", "UCX_NET_DEVICES", "test0"]
    launcher = [f"{CONDA}/bin/mpiexec", *shell, *network, "-hosts", hosts, "-n", str(count)]
    return [*on("login"), *launcher, MPICH]


def scans_on(host):
    """The numbers, on that host, of its processes that still run a scan."""
    listed = run(*on(host), "ps", "-e", "-o", "pid=,stat=,comm=").stdout.splitlines()
    rows = [line.split() for line in listed]
    return [row[0] for row in rows if row[2] == "thermscan" and not row[1].startswith("Z")]


class Cluster:
    def __init__(self, folder):
        self.folder = folder
        # The shared folder, as the file server has it.
        self.server = folder / "server"
        self.has_caches = False

    def start(self, shared_folders):
        """Skips the test on a machine that does not allow namespaces."""
        if not (shutil.which("ip") and shutil.which("unshare")):
            pytest.skip("test hosts need iproute2 and util-linux")
        trial = ["unshare", "--net", "--mount", "--pid", "--fork", "ip", "link", "add", "type"]
        if subprocess.run([*trial, "veth"], capture_output=True, check=False).returncode:
            pytest.skip("test hosts need the right to make namespaces")
        hidden = [path for path in [*shared_folders, REPOSITORY] if path.is_relative_to("/tmp")]
        os.environ.update(HOSTS_DIR=str(self.folder), SHARE=" ".join(map(str, hidden)))
        self.server.mkdir()
        run(SCRIPT, "up", str(len(HOSTS)))

    def stop(self):
        run(SCRIPT, "down")

    def mount_caches(self):
        if self.has_caches:
            return
        if not os.access("/dev/fuse", os.W_OK):
            pytest.skip("the caching file system needs the right to use /dev/fuse")
        program = str(self.folder / "caching_fs")
        flags = run("pkg-config", "--cflags", "--libs", "fuse3").stdout.split()
        run("gcc", "-O", str(Path(__file__).with_name("caching_fs.c")), "-o", program, *flags)
        for host in HOSTS:
            settings = [f"SERVER={self.server}", f"WRITE_LOG={self.folder / host}.writes"]
            run(*on(host), "mkdir", NETWORK_FOLDER)
            run(*on(host), "env", *settings, program, NETWORK_FOLDER)
        self.has_caches = True

    def pages_written(self, host):
        """The pages of partial files that a host has sent to the server since the last reset."""
        pages = set()
        for line in (self.folder / f"{host}.writes").read_text().splitlines():
            offset, size = map(int, line.split())
            pages.update(range(offset // 4096, (offset + size - 1) // 4096 + 1))
        return pages

    def reset(self):
        """Ends what a test has left running on the hosts, and joins them again."""
        for host in HOSTS:
            run(SCRIPT, "mend", host)
            for process in scans_on(host):
                # It may have ended meanwhile.
                subprocess.run([*on(host), "kill", "-KILL", process], check=False)
            wait_until(lambda host=host: not scans_on(host))
            (self.folder / f"{host}.writes").write_text("")
        for path in self.server.iterdir():
            path.unlink(missing_ok=True)
