import json

import numpy as np
import pytest

import zconvex as zc

dimod = pytest.importorskip("dimod")


@pytest.fixture
def sampler():
    return zc.interfaces.dimod.ZConvexSampler()


def test_it_keeps_dimods_contract(sampler):
    from dimod.testing import assert_sampler_api

    assert_sampler_api(sampler)


@pytest.mark.parametrize("vartype", ["SPIN", "BINARY"])
@pytest.mark.parametrize("dtype", [np.float64, np.float32, object])
def test_it_agrees_with_dimods_exact_solver(sampler, vartype, dtype):
    rng = np.random.default_rng(0)
    labels = ["a", 3, (1, 2), frozenset("x"), *range(4, 10)]
    for _ in range(5):
        linear = {label: rng.normal() for label in labels}
        quadratic = {(u, v): rng.normal() for k, u in enumerate(labels) for v in labels[:k] if rng.random() < 0.6}
        model = dimod.BinaryQuadraticModel(linear, quadratic, rng.normal(), vartype, dtype=dtype)
        found, best = sampler.sample(model), dimod.ExactSolver().sample(model).first
        assert found.vartype is model.vartype and found.first.sample == best.sample
        assert found.info["status"] == "optimal"
        assert found.first.energy == pytest.approx(best.energy) and found.info["bound"] == pytest.approx(best.energy)


def test_a_small_field_beside_a_huge_coupling_decides(sampler):
    found = sampler.sample_ising({"a": 1e-3}, {("a", "b"): -1e17})
    assert found.first.sample == {"a": -1, "b": -1}
    assert sampler.sample_ising({"a": -1e-3}, {("a", "b"): -1e17}).first.sample == {"a": 1, "b": 1}


def test_models_without_products_or_variables(sampler):
    assert sampler.sample_qubo({(0, 0): -1, (1, 1): 2}).first.sample == {0: 1, 1: 0}
    assert sampler.sample(dimod.BinaryQuadraticModel({}, {}, 1.5, "SPIN")).first.energy == 1.5


def test_with_no_time_there_is_a_sample_but_no_claim(sampler):
    found = sampler.sample(dimod.generators.ran_r(1, 60, seed=1), time_limit=0)
    assert len(found) == 1 and found.info["status"] == "feasible"


def test_bad_input(sampler):
    with pytest.warns(dimod.exceptions.SamplerUnknownArgWarning):
        sampler.sample_ising({0: 1}, {}, num_reads=10)
    with pytest.raises(zc.InputError, match="the linear biases"):
        sampler.sample_ising({0: float("nan")}, {})


def test_a_sample_set_is_stored_as_json_and_takes_no_seed(sampler):
    found = sampler.sample_qubo({(0, 0): -1, (0, 1): 0.5, (1, 1): 2}, seed=None, time_limit=None)
    assert isinstance(found.info["result"], zc.Result) and found.info["result"].x.tolist() == [1, 0]
    again = dimod.SampleSet.from_serializable(json.loads(json.dumps(found.aggregate().to_serializable())))
    assert again.first == found.first and again.info["status"] == again.info["result"]["status"] == "optimal"
