import numpy as np
import pytest
from scipy.optimize import minimize_scalar

import cgmviz as cg


@pytest.mark.parametrize("noise", [cg.Gaussian(0.05), cg.Gaussian(2), cg.Poisson()], ids=repr)
@pytest.mark.parametrize("epsilon", [0.1, 1, 5])
@pytest.mark.parametrize(("offer", "observed"), [(0.3, 0.1), (1e-4, 0.5), (2, 0)])
def test_the_closed_form_finds_the_minimum(noise, epsilon, offer, observed):
    def objective(log_x):
        x = np.exp(log_x)
        divergence = x * (log_x - np.log(offer)) - x
        return noise.penalty(np.array([x]), np.array([observed])) + epsilon * divergence

    best = minimize_scalar(objective, bounds=(-20, 3), options={"xatol": 1e-10}).x
    found = noise.log_prox(np.log([offer]), np.array([observed], dtype=float), epsilon)
    assert found[0] == pytest.approx(best, abs=1e-4)


@pytest.mark.parametrize("noise", [cg.Gaussian(1e-6), cg.Poisson()], ids=repr)
def test_offers_far_outside_the_float_range_stay_finite_and_ordered(noise):
    fitted = noise.log_prox(np.array([-1e5, -800, 0, 800, 1e5]), np.full(5, 0.2), 0.001)
    assert np.isfinite(fitted).all()
    assert (np.diff(fitted) >= 0).all()


@pytest.mark.parametrize("sigma", [0, -1, np.nan, np.inf, "0.1", None])
def test_sigma_must_be_positive(sigma):
    with pytest.raises(cg.InputError, match="sigma"):
        cg.Gaussian(sigma)
