"""The figures on equations in docs/accuracy.md. Run it through benchmark.sh."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from itertools import combinations_with_replacement

import harness
import numpy as np
import pandas as pd
import sindy_forms
from harness import Array, Study, Word, koopnet, row, table
from scipy.integrate import solve_ivp

NAMES = ("x", "y", "z")
FACTORS = [term for degree in range(3) for term in combinations_with_replacement(range(3), degree)]
SEEDS = 2


def term_name(factors: tuple[int, ...]) -> str:
    if len(factors) == 2 and factors[0] == factors[1]:
        return f"{NAMES[factors[0]]}^2"
    return "*".join(NAMES[factor] for factor in factors) or "1"


TERMS = [term_name(factors) for factors in FACTORS]


@dataclass
class Attractor:
    equations: list[dict[str, float]]
    step: float

    def coefficients(self) -> Array:
        return np.array([[equation.get(term, 0.0) for term in TERMS] for equation in self.equations])

    def states(self, rows: int, random: np.random.Generator) -> Array:
        """From after it has settled."""
        weights = self.coefficients()
        times = self.step * np.arange(500, 500 + rows, dtype=np.float64)
        start = np.array([0.1, 0.05, 0.02]) * random.uniform(1, 2, 3)
        return follow(lambda x: weights @ [x[list(term)].prod() for term in FACTORS], start, times)


ATTRACTORS = {
    "Lorenz": Attractor([{"x": -10, "y": 10}, {"x": 28, "y": -1, "x*z": -1}, {"z": -8 / 3, "x*y": 1}], 0.015),
    "Rössler": Attractor([{"y": -1, "z": -1}, {"x": 1, "y": 0.2}, {"1": 0.2, "z": -5.7, "x*z": 1}], 0.07),
    "Chen": Attractor([{"x": -35, "y": 35}, {"x": -7, "y": 28, "x*z": -1}, {"z": -3, "x*y": 1}], 0.008),
    "Rucklidge": Attractor([{"x": -2, "y": 6.7, "y*z": -1}, {"x": 1}, {"z": -1, "y^2": 1}], 0.05),
    "Sprott B": Attractor([{"y*z": 1}, {"x": 1, "y": -1}, {"1": 1, "x*y": -1}], 0.08),
    "Sprott H": Attractor([{"y": -1, "z^2": 1}, {"x": 1, "y": 0.5}, {"x": 1, "z": -1}], 0.08),
}


def follow(rates: Callable[[Array], Array], start: Array, times: Array) -> Array:
    solution = solve_ivp(lambda _, x: rates(x), (0, times[-1]), start, t_eval=times, rtol=1e-9, atol=1e-11)
    return np.asarray(solution.y.T)


def infer(study: Study, runs: Iterable[Array], step: float, names: Iterable[str] = NAMES) -> pd.DataFrame:
    """With no settings. The run is left in the scratch folder, and its coefficients are returned."""
    frames = [
        pd.DataFrame(states, columns=list(names)).assign(time=step * np.arange(len(states)), trajectory=run)
        for run, states in enumerate(runs)
    ]
    pd.concat(frames).to_csv(study.scratch / "data.csv", index=False)
    koopnet(["infer", study.scratch / "data.csv"], study.scratch / "run")
    return pd.read_csv(study.scratch / "run" / "coefficients.csv", dtype={"term": str})


def with_noise(states: Array, share: float, random: np.random.Generator) -> Array:
    return np.asarray(states + share * states.std(axis=0) * random.standard_normal(states.shape))


def judged(found: Array, true: Array) -> tuple[bool, float]:
    """Whether any term is wrong, and the relative error of the coefficients."""
    return bool(((found != 0) != (true != 0)).any()), float(
        np.linalg.norm(found - true) / np.linalg.norm(true)
    )


def attractors(study: Study) -> None:
    """Each of PySINDy's forms has the setting that is best on that very record."""
    table(
        "noise",
        *(f"{tool}: {what}" for tool in ("koopnet", "weak", "ensemble") for what in ("exact", "error")),
    )
    for share in (0.01, 0.1, 0.2):
        results = []
        for attractor in ATTRACTORS.values():
            for seed in range(SEEDS):
                random = np.random.default_rng(seed)
                states = with_noise(attractor.states(2000, random), share, random)
                true = attractor.coefficients()
                found = infer(study, [states], attractor.step)
                ours = found.pivot(index="target", columns="term", values="coefficient")
                terms = [*TERMS, *ours.columns.difference(TERMS)]
                ours = ours.reindex(index=NAMES, columns=terms).fillna(0).to_numpy()
                outcomes = [judged(ours, np.pad(true, [(0, 0), (0, len(terms) - len(TERMS))]))]
                times = attractor.step * np.arange(len(states), dtype=float)
                for form in (sindy_forms.weak, sindy_forms.ensemble):
                    outcomes.append(min(judged(weights, true) for weights in form(times, states)))
                results.append(outcomes)
        wrong, errors = np.moveaxis(np.array(results), 2, 0)
        row(share, *map(float, np.column_stack([1 - wrong.mean(axis=0), np.median(errors, axis=0)]).ravel()))


@dataclass
class Kinetics:
    """Target by source. Each link activates or represses, and the links of a node add up."""

    sizes: Array
    thresholds: Array
    exponents: Array
    represses: Array

    @staticmethod
    def draw(nodes: int, random: np.random.Generator) -> "Kinetics":
        sizes = np.zeros((nodes, nodes))
        for target in range(nodes):
            sources = random.choice(np.delete(np.arange(nodes), target), random.integers(1, 3), replace=False)
            sizes[target, sources] = random.uniform(0.8, 2, len(sources))
        shape = sizes.shape
        return Kinetics(
            sizes,
            random.uniform(0.3, 1.8, shape),
            random.integers(1, 5, shape).astype(np.float64),
            random.random(shape).round(),
        )

    def rates(self, state: Array) -> Array:
        odds = (np.abs(state) / self.thresholds) ** self.exponents
        return np.asarray((self.sizes * np.where(self.represses, 1, odds) / (1 + odds)).sum(axis=1) - state)


def kinetics(study: Study) -> None:
    """Ten genes, from 30 starts with 9 samples each."""
    nodes, step = 10, 0.3
    names = [f"g{node}" for node in range(nodes)]
    table("noise", "links", "terms for each link", "K within 20%", "K within two standard errors")
    for share in (0.01, 0.03):
        terms, near, covered = 0, [], []
        for seed in range(5):
            random = np.random.default_rng(seed)
            system = Kinetics.draw(nodes, random)
            runs = [
                follow(system.rates, random.uniform(0, 3, nodes), step * np.arange(9.0)) for _ in range(30)
            ]
            noisy = with_noise(np.vstack(runs), share, random)
            found = infer(study, np.split(noisy, len(runs)), step, names)
            terms += ((found.term != "1") & (found.term != found.target)).sum()
            parameters = pd.read_csv(study.scratch / "run" / "parameters.csv")
            for target, source in np.argwhere(system.sizes):
                fitted = parameters[
                    (parameters.target == names[target]) & (parameters.parameter == f"K[{names[source]}]")
                ]
                misses = (fitted.value - system.thresholds[target, source]).abs()
                near.append((misses < 0.2 * system.thresholds[target, source]).any())
                covered.extend(misses < 2 * fitted.standard_error)
        row(share, len(near), float(terms / len(near)), float(np.mean(near)), float(np.mean(covered)))


def autoregression(rows: int, random: np.random.Generator) -> Array:
    states = random.standard_normal((rows, 3))
    for now in range(2, rows):
        states[now] += 0.5 * states[now - 1] + 0.35 * np.roll(states[now - 2], 1)
    return states


def ricker(rows: int, random: np.random.Generator) -> Array:
    states = np.exp(0.15 * random.standard_normal((rows, 3)))
    for now in range(1, rows):
        before = states[now - 1]
        states[now] *= before * np.exp(1.5 * (1 - before) + 0.3 * (np.roll(before, 1) - 1))
    return states


def bands(study: Study) -> None:
    """A model of 600 samples goes on for 10 steps from the end of 10 other records of that length."""
    rows, ahead, records = 600, 10, 10
    systems: dict[str, Callable[[int, np.random.Generator], Array]] = {
        "autoregression": autoregression,
        "Ricker": ricker,
        "Lorenz, 5% noise": lambda rows, random: with_noise(
            ATTRACTORS["Lorenz"].states(rows, random), 0.05, random
        ),
        "Rössler, 5% noise": lambda rows, random: with_noise(
            ATTRACTORS["Rössler"].states(rows, random), 0.05, random
        ),
    }
    table("system", "within the 90% bands")
    for name, simulate in systems.items():
        random = np.random.default_rng(0)
        inside = []
        for _ in range(3):
            infer(study, [simulate(rows, random)], 1)
            for _ in range(records):
                states = simulate(rows + ahead, random)
                given = pd.DataFrame(states[:rows], columns=NAMES).assign(time=np.arange(rows))
                given.to_csv(study.scratch / "given.csv", index=False)
                command: list[Word] = [
                    "predict",
                    study.scratch / "run",
                    "--from",
                    study.scratch / "given.csv",
                ]
                koopnet([*command, "--ahead", str(ahead), "--bands"], study.scratch / "forecast")
                forecast = pd.read_csv(study.scratch / "forecast" / "prediction.csv")[1:]
                low, high = (
                    forecast[[f"{node}_{end}" for node in NAMES]].to_numpy() for end in ("low", "high")
                )
                inside.append((low <= states[rows:]) & (states[rows:] <= high))
        row(name, float(np.mean(inside)))


if __name__ == "__main__":
    harness.main([attractors, kinetics, bands])
