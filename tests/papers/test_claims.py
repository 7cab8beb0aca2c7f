"""Verdicts."""

from plumekit.papers.claims import exceeds, same


def test_a_claim_too_uncertain_for_its_tolerance_is_unsettled():
    verdicts = [
        same("", ratio, error=error).verdict
        for ratio, error in ((1.02, 0.01), (1.2, 0.01), (1.02, 0.2), (1.2, 0.2), (2, 0.2))
    ]
    assert verdicts == ["agrees", "differs", "unsettled", "unsettled", "differs"]
    assert [exceeds("", ratio, 0.1).verdict for ratio in (0.7, 0.9, 1.1, 1.3)] == [
        "differs",
        "unsettled",
        "unsettled",
        "agrees",
    ]
