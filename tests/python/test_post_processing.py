"""Files that users have compressed, added to or cut."""

import shutil
from pathlib import Path

import h5py
import netCDF4
import pytest
import xarray as xr
from conftest import REPOSITORY, SLOW, THREADS, contents, finish, run, start, tiles_done, wait_until

RELEASED = REPOSITORY / "tests/released/1"


@pytest.fixture(params=["released", "current"])
def scanned(request):
    shutil.copy(RELEASED / "finished.toml", "scan.toml")
    if request.param == "released":
        shutil.copy(RELEASED / "finished.h5", "scan.h5")
    else:
        run(THREADS, "scan")


def table(path):
    header, *rows = (line.split(",") for line in run(THREADS, "export", path).stdout.splitlines())
    return dict(zip(header, zip(*rows, strict=True), strict=True))


def curves(path):
    return [line for line in Path(path).read_text().splitlines() if "<polyline" in line]


def check_every_command(path):
    assert "complete" in run(THREADS, "inspect", path).stdout
    assert run(THREADS, "inspect", path, "--scan").stdout == Path("scan.toml").read_text()
    assert table(path) == table("scan.h5")
    for name in [path, "scan.h5"]:
        run(THREADS, "plot", name, "--variable", "rate", "-o", f"{name}.svg", "--overwrite")
    assert curves(f"{path}.svg") == curves("scan.h5.svg") != []
    with h5py.File("scan.h5") as file:
        has_checksums = "progress/tile_checksums" in file
    run(THREADS, "inspect", path, "--verify", status=0 if has_checksums else 2)
    assert "finished already" in run(THREADS, "scan", "-o", path, "--resume").stderr


@pytest.mark.parametrize(
    "filters", [[], ["-f", "GZIP=4"], ["-f", "SHUF", "-f", "GZIP=9", "-f", "FLET"], ["--latest"]]
)
def test_a_repacked_file_is_read(scanned, filters):
    run("h5repack", "--minimum=1", *filters, "scan.h5", "packed.h5")
    check_every_command("packed.h5")


def test_a_variable_that_h5py_has_compressed_is_read(scanned):
    shutil.copy("scan.h5", "packed.h5")
    with h5py.File("packed.h5", "a") as file:
        values = file["rate_tuned"][:]
        notes = {name: file["rate_tuned"].attrs[name] for name in ["units", "description", "axes"]}
        del file["rate_tuned"]
        file.create_dataset("rate_tuned", data=values, compression="lzf").attrs.update(notes)
    assert table("packed.h5") == table("scan.h5")


def test_additions_are_listed_and_those_on_the_grid_can_be_exported(scanned):
    shutil.copy("scan.h5", "added.h5")
    with h5py.File("added.h5", "a") as file:
        ratio = (file["rate_tuned"][:] / file["rate_strict"][:]).astype("float32")
        file["ratio"] = ratio
        file["fit/parameters"] = [1.0, 2.0, 3.0, 4.0, 5.0]
        file["comment"] = "checked"
        file["broken"] = h5py.SoftLink("/nowhere")
        file.attrs["author"] = "someone"
    check_every_command("added.h5")
    assert "fit/parameters" in run(THREADS, "inspect", "added.h5").stdout
    exported = run(THREADS, "export", "added.h5", "--variable", "ratio")
    assert "taken as T, coupling, k" in exported.stderr
    values = [float(line.split(",")[-1]) for line in exported.stdout.splitlines()[1:]]
    assert values == ratio.ravel().tolist()
    refusal = run(THREADS, "export", "added.h5", "--variable", "comment", status=2)
    assert "not on the scan's grid" in refusal.stderr


@pytest.mark.parametrize("scanned", ["current"], indirect=True)
def test_netcdf_and_xarray_can_append(scanned):
    shutil.copy("scan.h5", "added.h5")
    with netCDF4.Dataset("added.h5", "a") as file:
        file.createVariable("twice", "f8", ("T", "coupling", "k"))[:] = 2 * file["rate_tuned"][:]
    for engine in ["netcdf4", "h5netcdf"]:
        ratio = xr.load_dataset("scan.h5", engine=engine)["rate_tuned"].variable / 2
        xr.Dataset({f"half_{engine}": ratio}).to_netcdf("added.h5", mode="a", engine=engine)
    check_every_command("added.h5")
    assert "twice" in run(THREADS, "export", "added.h5", "--variable", "twice").stdout


@pytest.mark.parametrize("length", [-1, -100, 5000, 20, 0])
def test_a_cut_file_is_named_as_such(scanned, length):
    Path("cut.h5").write_bytes(Path("scan.h5").read_bytes()[:length])
    for command in [["inspect"], ["export"], ["plot"], ["scan", "--resume", "-o"]]:
        assert "cut short" in run(THREADS, *command, "cut.h5", status=2).stderr


def test_a_stopped_scan_resumes_after_it_was_added_to_and_compressed(unbroken):
    Path("scan.toml").write_text(SLOW)
    job = start(THREADS, "scan", "--threads", "1")
    wait_until(lambda: tiles_done() > 2)
    job.terminate()
    finish(job, 75)
    with h5py.File("scan.h5.partial", "a") as file:
        file["notes"] = [1, 2, 3]
    run("h5repack", "-f", "GZIP=4", "scan.h5.partial", "packed")
    Path("packed").replace("scan.h5.partial")
    assert "stay in scan.h5.partial.old" in run(THREADS, "scan", "--resume").stderr
    assert contents("scan.h5") == unbroken
    with h5py.File("scan.h5.partial.old") as file:
        assert list(file["notes"]) == [1, 2, 3]
