"""UFO models from Python, and over MPI."""

import json
import pickle
import shutil

import h5py
import numpy as np
import pytest
import thermscan
from conftest import REPOSITORY, THREADS, ranks, run

EXAMPLE = REPOSITORY / "models/ufo/electrophilic"


def test_a_relic_is_that_of_the_command_and_outlasts_the_folder(tmp_path, monkeypatch):
    shutil.copytree(EXAMPLE, tmp_path / "ufo")
    model = thermscan.Model("ufo", produced="X", exclude=["V"], card="ufo/param_card.dat")
    options = "--produced X --exclude V --card ufo/param_card.dat --t-max 50 --set gX=1e-3,gV=1e-11"
    expected = json.loads(run(THREADS, "relic", "ufo", *options.split(), "--format", "json").stdout)
    monkeypatch.chdir(REPOSITORY)
    assert model.widths("V")["V"]["channels"]["X X~"] > 0
    shutil.rmtree(tmp_path / "ufo")
    for copy in (model, pickle.loads(pickle.dumps(model))):
        relic = copy.relic(50, {"gX": 1e-3, "gV": 1e-11})
        assert relic["relic_density"]["tuned"] == expected["relic_density"]["tuned"]


def test_a_model_without_a_produced_particle_has_widths():
    model = thermscan.Model(EXAMPLE)
    width = model.widths("V", parameters={"Me": 0})["V"]["channels"]["e- e+"]
    assert width == pytest.approx(1e-8 * 10 / (12 * np.pi), rel=1e-12)
    with pytest.raises(thermscan.InputError, match="list of names"):
        thermscan.Model(EXAMPLE, produced={"X": 1})


def test_ranks_give_the_bits_of_threads(tmp_path):
    shutil.copytree(EXAMPLE, tmp_path / "ufo")
    (tmp_path / "scan.toml").write_text(
        "model = 'ufo'\nproduced = 'X'\nobservables = ['yield']\nfixed.T_max = 50\n"
        "axes.MX = { log = [0.1, 20], points = 12 }\naxes.MV = [3, 10]"
    )
    run(THREADS, "scan", "scan.toml", "-o", "threads.h5")
    run(*ranks(3), "scan", "scan.toml", "-o", "ranks.h5")
    with h5py.File("threads.h5") as threads, h5py.File("ranks.h5") as on_ranks:
        assert np.all(threads["yield_tuned"][:] > 0)
        assert np.array_equal(threads["yield_tuned"][:], on_ranks["yield_tuned"][:])
