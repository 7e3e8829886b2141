import numpy as np
import pytest

import cgmviz as cg
from cgmviz.viz.labels import method_label


class Heavy(cg.Gaussian):
    pass


@pytest.mark.parametrize(
    ("method", "settings"),
    [
        (cg.CTMC(generator=[[-1, 1], [0, 0]], clock="smooth"), "own generator, smooth clock"),
        (cg.PathCGM(nodes=4, psi=np.ones((2, 2))), "own psi, N = 4"),
        (cg.Survey(trips=np.ones((2, 2))), "own trips"),
        (cg.CTMC(1, noise=Heavy()), "q = 1, own noise Heavy"),
        (cg.CTMC(1, noise=cg.Poisson(calibrated=False)), "q = 1, Poisson noise as in the paper"),
        (cg.CTMC(1, noise=cg.Poisson(total=5000)), "q = 1, Poisson noise on 5,000 observed"),
        (cg.CTMC(1, noise=cg.Gaussian(people=50)), "q = 1, Gaussian noise ±50"),
    ],
)
def test_a_label_names_the_settings_that_play_a_part_and_no_others(method, settings):
    assert method_label(method) == f"{method.name} ({settings})"
