import numpy as np
import pytest

import cgmviz as cg
from tests.dense import misfit

A, B, SPACE = np.array([9, 4, 0, 1, 1, 0]), np.array([0, 2, 3, 1, 2, 7]), cg.Space.grid(2, 3)
CHAINS = [cg.CTMC, cg.PathCGM, cg.Gravity]


@pytest.mark.reference("noisy_ctmc")
def test_reference(case):
    spec = case["noise"]
    noise = (
        cg.Gaussian(spec["sigma"], calibrated=False)
        if spec["name"] == "gaussian"
        else cg.Poisson(calibrated=False)
    )
    method = cg.CTMC(q=case["q"], noise=noise)
    result = cg.interpolate(case["a"], case["b"], cg.Space.grid(*case["grid"]), method)
    for t, frame in zip(case["times"], case["frames"], strict=True):
        assert misfit(result.at(t), frame) < case["tolerance"]


@pytest.mark.parametrize("chain", CHAINS)
def test_fading_noise_gives_the_exact_answer(chain):
    exact = cg.interpolate(A, B, SPACE, chain()).at(0.5)
    loud, faint, fainter = (
        misfit(
            cg.interpolate(A, B, SPACE, chain(noise=cg.Gaussian(sigma, calibrated=False))).at(0.5),
            exact,
        )
        for sigma in (0.1, 1e-3, 1e-6)
    )
    assert loud > 1e-3 > faint > fainter
    assert fainter < 1e-7


@pytest.mark.parametrize("chain", CHAINS)
@pytest.mark.parametrize(
    "noise",
    [
        cg.Gaussian(0.05, calibrated=False),
        cg.Gaussian(1e-3, calibrated=False),
        cg.Poisson(calibrated=False),
    ],
    ids=repr,
)
def test_frames_hold_the_mean_total_and_agree_with_the_plan(chain, noise):
    result = cg.interpolate(A, 2 * B, SPACE, chain(noise=noise))
    np.testing.assert_allclose(result.frames([0, 0.4, 1]).sum(axis=1), 22.5)
    np.testing.assert_allclose(result.plan().sum(axis=1), result.at(0), atol=1e-9)
    np.testing.assert_allclose(result.plan().sum(axis=0), result.at(1), atol=1e-9)
    assert "mean" in result.notes[0]
