from collections import Counter
from itertools import product

import numpy as np
import ot
import pytest
from scipy import stats

import cgmviz as cg
from cgmviz.solver.objective import (
    likeliest_table,
    log_partition,
    log_probability,
    negative_log_joint,
)

EDGE = (1, 2)
TREE = [("hub", "a"), ("b", "hub"), ("hub", "c")]


def entropic_cost(tau, psi):
    return np.sum(tau * (np.log(tau) - np.log(psi)))


@pytest.fixture
def rng():
    return np.random.default_rng(3)


def test_the_exact_probability_matches_a_count_of_every_sample_on_a_tree(rng):
    potentials = {edge: rng.uniform(0.2, 2, (2, 2)) for edge in TREE}
    people = [dict(zip(["hub", *"abc"], cells, strict=True)) for cells in product((0, 1), repeat=4)]
    weights = [np.prod([potentials[u, v][p[u], p[v]] for u, v in TREE]) for p in people]
    assert log_partition(potentials) == pytest.approx(np.log(sum(weights)))
    chances = Counter()
    for sample in product(range(len(people)), repeat=2):
        tables = np.zeros((len(TREE), 2, 2))
        for person, (k, (u, v)) in product(sample, enumerate(TREE)):
            tables[k, people[person][u], people[person][v]] += 1
        chances[tuple(tables.ravel())] += np.prod([weights[p] / sum(weights) for p in sample])
    for flat, chance in chances.items():
        tables = dict(zip(TREE, np.reshape(flat, (-1, 2, 2)), strict=True))
        assert log_probability(tables, potentials) == pytest.approx(np.log(chance))


def test_proposition_1_the_objective_is_the_entropic_cost(rng):
    psi, table = rng.uniform(0.1, 3, (4, 4)), rng.uniform(1, 90, (4, 4))
    total = table.sum()
    per_person = negative_log_joint({EDGE: table}, {EDGE: psi}) / total - np.log(psi.sum())
    assert per_person == pytest.approx(entropic_cost(table / total, psi), rel=1e-12)


def test_proposition_2_its_minimum_is_the_sinkhorn_distance(rng):
    psi, (alpha, beta) = rng.uniform(0.1, 3, (4, 4)), rng.dirichlet(np.ones(4), 2)
    distance = entropic_cost(ot.sinkhorn(alpha, beta, -np.log(psi), 1.0, stopThr=1e-14), psi)
    result = cg.transport(700 * alpha, 700 * beta, -np.log(psi), epsilon=1)
    least = negative_log_joint({EDGE: result.plan()}, {EDGE: psi})
    assert least / 700 - np.log(psi.sum()) == pytest.approx(distance, abs=1e-7)
    assert result.value == pytest.approx(distance, abs=1e-7)
    for change in rng.normal(size=(20, 4, 4)):
        change -= change.mean(axis=0)
        change -= change.mean(axis=1, keepdims=True)
        other = result.plan() + 0.1 * result.plan().min() * change
        assert negative_log_joint({EDGE: other}, {EDGE: psi}) > least


@pytest.mark.parametrize("edges", [[EDGE], TREE])
def test_the_stirling_gap_per_person_shrinks_as_log_f_over_f(edges, rng):
    potentials = {edge: rng.uniform(0.2, 2, (2, 2)) for edge in edges}
    sizes, gaps = 10.0 ** np.arange(1, 7), []
    for total in sizes:
        tables = dict.fromkeys(edges, np.array([[4, 1], [1, 4]]) * total / 10)
        gap = -log_probability(tables, potentials) - negative_log_joint(tables, potentials)
        gaps.append(gap / total)
    assert (np.diff(gaps) < 0).all()
    # Stirling's next term is ½ log F for each free entry of the tables.
    free = 1 + 2 * len(edges)
    assert np.diff(gaps * sizes)[-1] == pytest.approx(free / 2 * np.log(10), rel=1e-3)


def test_gaussian_noise_adds_its_negative_log_density_but_for_the_constant(rng):
    model, table = {EDGE: rng.uniform(0.1, 3, (3, 3))}, rng.uniform(1, 30, (3, 3))
    seen, spread = np.array([40, 55, 31]), 0.2 * np.sqrt(table.sum())
    added = negative_log_joint({EDGE: table}, model, {2: (seen, cg.Gaussian(0.2))})
    added -= negative_log_joint({EDGE: table}, model)
    density = stats.norm(table.sum(axis=0), spread).logpdf(seen) - stats.norm(0, spread).logpdf(0)
    assert added == pytest.approx(-density.sum())


def test_a_table_that_uses_a_forbidden_move_is_impossible():
    model, table = {EDGE: np.eye(2)}, {EDGE: [[1, 1], [0, 1]]}
    assert log_probability(table, model) == -np.inf
    assert negative_log_joint(table, model) == np.inf


@pytest.mark.parametrize("seed", range(6))
def test_the_likeliest_table_beats_every_other(seed):
    rng = np.random.default_rng(seed)
    psi = rng.uniform(0.02, 1, (3, 3))
    a, b = rng.multinomial(14, [0.5, 0.4, 0.1]), rng.multinomial(14, [0.2, 0.3, 0.5])
    tables = []
    for corner in product(range(a[0] + 1), range(a[0] + 1), range(a[1] + 1), range(a[1] + 1)):
        top = np.reshape(corner, (2, 2))
        top = np.column_stack([top, a[:2] - top.sum(axis=1)])
        tables.append(np.vstack([top, b - top.sum(axis=0)]))
    tables = np.array([table.ravel() for table in tables if table.min() >= 0])
    chances = stats.multinomial(14, (psi / psi.sum()).ravel()).logpmf(tables)
    np.testing.assert_array_equal(likeliest_table(a, b, psi).ravel(), tables[chances.argmax()])


def test_the_likeliest_table_of_a_million_is_within_a_few_people_of_the_sinkhorn_plan(rng):
    psi = rng.uniform(0.05, 1, (5, 5))
    a, b = rng.multinomial(10**6, rng.dirichlet(np.full(5, 5)), 2).astype(float)
    plan = 1e6 * ot.sinkhorn(a / 1e6, b / 1e6, -np.log(psi), 1.0, stopThr=1e-14)
    assert np.abs(likeliest_table(a, b, psi) - plan).max() < 4


ONES = np.ones((2, 2))


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: log_partition({(1, 2): ONES, (2, 3): ONES, (3, 1): ONES}), "one tree"),
        (lambda: log_partition({(1, 2): ONES, (3, 4): ONES}), "one tree"),
        (lambda: log_partition({(1, 1): ONES}), "one tree"),
        (lambda: log_partition({}), "square"),
        (lambda: log_partition({EDGE: -ONES}), "non-negative"),
        (lambda: log_probability({EDGE: ONES / 2}, {EDGE: ONES}), "whole people"),
        (lambda: log_probability({(2, 1): ONES}, {EDGE: ONES}), "match the potentials"),
        (
            lambda: log_probability({EDGE: ONES, (2, 3): 2 * ONES}, {EDGE: ONES, (2, 3): ONES}),
            "at 2 they differ by 4",
        ),
        (
            lambda: negative_log_joint({EDGE: ONES}, {EDGE: ONES}, {3: ([1, 1], cg.Poisson())}),
            "noisy node",
        ),
        (lambda: likeliest_table([1, 1], [1, 2], ONES), "equal totals"),
        (lambda: likeliest_table([1, 1], [1, 1], np.eye(2)), "positive potential"),
    ],
)
def test_bad_input_is_refused(call, message):
    with pytest.raises(cg.InputError, match=message):
        call()
