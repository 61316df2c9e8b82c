"""The answers about a model, against closed forms and SciPy."""

import koopnet
import numpy as np
import pandas as pd
import pytest
from scipy.integrate import solve_ivp
from scipy.linalg import expm
from scipy.signal import StateSpace, dlsim

A = np.array([[-1.0, 0.0], [2.0, -0.5]])
B = np.array([[1.0], [0.0]])
STEP = 0.2
NAMES = ['a"""\\', "b')+1"]


def record(seed):
    """The input is held over each step."""
    random = np.random.default_rng(seed)
    whole = expm(STEP * np.block([[A, B], [np.zeros((1, 3))]]))
    inputs = random.normal(size=400)
    states = dlsim((whole[:2, :2], whole[:2, 2:], np.eye(2), np.zeros((2, 1)), STEP), inputs)[1]
    states += 1e-3 * random.normal(size=states.shape)
    return pd.DataFrame(states, columns=NAMES).assign(time=STEP * np.arange(400), u=inputs)


@pytest.fixture(scope="module")
def plant():
    return koopnet.infer(record(1), inputs="u", dynamics="flow")


def test_the_linearisation_is_the_system(plant):
    linear = plant.to_linear()
    system = StateSpace(linear.A, linear.B, linear.C, linear.D)
    np.testing.assert_allclose(np.hstack([system.A, system.B]), np.hstack([A, B]), atol=0.03)
    assert (linear.dt, linear.inputs, linear.outputs) == (0, ["u"], NAMES)
    (rest,) = plant.analyse(hold={"u": 1})["equilibria"]
    assert [rest["state"][name] for name in NAMES] == pytest.approx([1, 4], abs=0.05)


def test_the_lifted_model_follows_new_data(plant):
    lifted, new = plant.to_lifted(size=8), record(2)[50:90]
    system = StateSpace(lifted.A, lifted.B, lifted.C, lifted.D, dt=lifted.dt)
    followed = dlsim(system, new.u.to_numpy(), x0=lifted.lift(new[NAMES].iloc[0]))[1]
    np.testing.assert_allclose(followed, new[NAMES], atol=0.02)
    assert (plant.validate(record(2)).free_run_r2 > 0.999).all()
    rates = plant.spectrum(size=3).eigenvalues.rate.to_numpy().real
    assert sorted(rates) == pytest.approx([-1, -0.5, 0], abs=0.01)


def test_the_exported_function_follows_the_forecast():
    data = koopnet.generate("van_der_pol").data
    data.columns = [*data.columns[:2], *NAMES]
    result, module = koopnet.infer(data), {}
    exec(result.to_python(), module)
    forecast = result.predict(until=3.0, step=0.5)
    ends = forecast.time.iloc[[0, -1]]
    solved = solve_ivp(
        module["rates"], ends, forecast[NAMES].iloc[0], t_eval=forecast.time, rtol=1e-9, atol=1e-9
    )
    assert module["NAMES"] == NAMES
    np.testing.assert_allclose(solved.y.T, forecast[NAMES], atol=1e-4)


def test_a_screen_and_a_forecast_agree_on_a_knockout():
    result = koopnet.infer(koopnet.generate("hill", nodes=5).data)
    screen = result.knockouts()
    largest = screen.loc[screen.effect.abs().idxmax()]
    rest = result.predict(knockout=largest.knockout, steady=True)
    assert rest[largest.node].item() == pytest.approx(largest.after, rel=1e-4)
    assert largest.low < largest.effect < largest.high
    assert len(result.suggest(count=2)["starts"]) == 2


def test_a_link_that_reverses_differs_between_conditions():
    random = np.random.default_rng(0)

    def under(condition, effect):
        a, noise = random.normal(size=(2, 300))
        b = effect * np.roll(a, 1) + 0.3 * noise
        return pd.DataFrame({"condition": condition, "time": range(300), "a": a, "b": b})

    result = koopnet.infer(pd.concat([under("wild", 0.8), under("mutant", -0.8)], ignore_index=True))
    (found,) = result.differences[result.differences.differs].itertuples()
    assert (found.source, found.target) == ("a", "b")
    assert (found.effect_wild, found.effect_mutant) == pytest.approx((0.8, -0.8), abs=0.06)
    effects = result.effects("condition").set_index("condition").effect
    assert (effects["wild"], effects["mutant"]) == pytest.approx((0.8, -0.8), abs=0.06)
    own = result.in_condition("mutant").coefficients.set_index(["target", "term"]).coefficient
    assert own["b", "a"] == pytest.approx(-0.8, abs=0.06)
