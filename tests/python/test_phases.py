"""The keywords `phase` and `complete`."""

import pickle

import pytest
import thermscan


def test_a_choice_of_the_phase_wins_over_the_model():
    model = thermscan.Model("higgs-portal")

    def relic(model, **choices):
        return model.relic(1e5, {"MS": 10}, schemes="tuned", **choices)

    both = relic(model)
    assert both["broken_fraction"]["tuned"] == pytest.approx(0.9956, abs=1e-3)  # a regression value
    assert relic(pickle.loads(pickle.dumps(model)))["yield"] == pytest.approx(
        both["yield"], rel=1e-10, abs=0
    )
    assert relic(model, phase="broken")["yield"]["tuned"] == pytest.approx(
        both["yield"]["tuned"], rel=0.03, abs=0
    )
    with pytest.warns(UserWarning, match='phase="both"'):
        symmetric = relic(model, complete=False)
    assert symmetric["yield"]["tuned"] < both["yield"]["tuned"] / 100


def test_widths_and_amplitudes_take_a_phase():
    model = thermscan.Model("sm")
    assert model.widths("Z", phase="broken")["Z"]["mass"] == pytest.approx(91.188)
    assert model.process("e+ e- -> W+ W-", at={"s": 1e5, "t": -2e4}, phase="broken") > 0
    with pytest.raises(thermscan.InputError, match="phase"):
        model.widths("Z", phase="cold")
