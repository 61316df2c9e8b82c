"""The lifted model against EDMDc, suggested knockouts against random ones, and what an analysis costs."""

import json
from collections.abc import Callable

import numpy as np
import pandas as pd
from harness import KOOPNET, ROOT, Array, Study, Word, koopnet, main, measure, metrics, row, table
from scipy.cluster.vq import kmeans2
from scipy.spatial.distance import cdist

STEP, HORIZON = 0.1, 20
Lift = Callable[[Array], Array]


def duffing(runs: int, steps: int, random: np.random.Generator) -> tuple[Array, Array]:
    """States by run, step and node, and the inputs that were held over each step."""

    def rates(x: Array, u: Array) -> Array:
        return np.column_stack([x[:, 1], x[:, 0] - x[:, 0] ** 3 - 0.2 * x[:, 1] + u])

    inputs = random.uniform(-1, 1, (runs, steps + 1))
    states = [random.uniform(-1.5, 1.5, (runs, 2))]
    for u in inputs.T[:-1]:
        x = states[-1]
        for _ in range(20):
            x = x + STEP / 20 * rates(x + STEP / 40 * rates(x, u), u)
        states.append(x)
    return np.stack(states, axis=1), inputs


def error(lift: Lift, a: Array, b: Array, states: Array, inputs: Array) -> float:
    """The root mean square at the horizon. The first two lifted states are the nodes."""
    z = lift(states[:, 0])
    for step in range(HORIZON):
        z = z @ a.T + inputs[:, step, None] @ b.T
    return float(np.sqrt(np.mean((z[:, :2] - states[:, HORIZON]) ** 2)))


def edmdc(states: Array, inputs: Array, size: int, test: tuple[Array, Array]) -> float:
    """With the nodes, a constant and RBFs at k-means centres. Its kernel is the best on the test."""
    x, y = states[:, :-1].reshape(-1, 2), states[:, 1:].reshape(-1, 2)
    centres = kmeans2(x, size - 3, minit="++", seed=0)[0]

    def with_kernel(width: float | None) -> float:
        def lift(points: Array) -> Array:
            r = cdist(points, centres) + 1e-12
            rbfs = r**2 * np.log(r) if width is None else np.exp(-((r / width) ** 2))
            return np.column_stack([points, np.ones(len(points)), rbfs])

        both = np.linalg.lstsq(np.column_stack([lift(x), inputs[:, :-1].ravel()]), lift(y))[0].T
        return error(lift, both[:, :-1], both[:, -1:], *test)

    return min(with_kernel(width) for width in (None, 0.5, 1, 2, 4))


def exported_error(text: str, test: tuple[Array, Array]) -> float:
    model = {name: np.array(value) for name, value in json.loads(text).items()}

    def lift(points: Array) -> Array:
        squares = cdist(points / model["scales"], model["centres"] / model["scales"], "sqeuclidean")
        further = np.exp(-model["gamma"] * squares) @ model["weights"].T
        return np.column_stack([points, np.ones(len(points)), further])

    return error(lift, model["A"], model["B"], *test)


def lifted(study: Study) -> None:
    data, run = study.scratch / "data.csv", study.scratch / "run"
    errors: dict[int, list[tuple[float, float]]] = {size: [] for size in (10, 30, 100)}
    for seed in range(3):
        random = np.random.default_rng(seed)
        (states, inputs), test = duffing(60, 50, random), duffing(300, HORIZON, random)
        labels, steps = np.indices(inputs.shape).reshape(2, -1)
        columns = {"u": inputs.ravel(), "x": states[..., 0].ravel(), "v": states[..., 1].ravel()}
        pd.DataFrame({"trajectory": labels, "time": STEP * steps, **columns}).to_csv(data, index=False)
        koopnet(["infer", data], run, ["data.inputs=u"])
        for size, found in errors.items():
            text = measure([KOOPNET, "export", run, "--to", "lifted", "--size", str(size)]).output
            found.append((exported_error(text, test), edmdc(states, inputs, size, test)))
    table("states", "koopnet's error after 20 steps", "EDMDc's")
    for size, found in errors.items():
        row(size, *map(float, np.mean(found, axis=0)))


def suggestions(study: Study) -> None:
    data, run, screen = (study.scratch / name for name in ("data", "run", "screen.csv"))
    config = ROOT / "configs" / "studies" / "scarce.toml"
    infer: list[Word] = ["infer", data / "data.csv", "--truth", data / "truth.tsv"]
    found = []
    for seed in range(100, 120):
        koopnet(["generate", config], data, [f"seed={seed}", "generate.knockouts=1.0"])
        koopnet(infer, run)
        auprs = [metrics(run)["aupr"]]
        suggested = json.loads(measure([KOOPNET, "suggest", run, "--json"]).output)["knockouts"]
        knockouts = pd.read_csv(data / "knockouts.csv", index_col="forced")
        chosen = knockouts.loc[[name for one in suggested for name in one["set"]]]
        for rows in (chosen, knockouts.sample(5, random_state=seed)):
            rows.to_csv(screen)
            koopnet(infer, run, [f"data.knockouts={screen}"])
            auprs.append(metrics(run)["aupr"])
        found.append(auprs)
    before, after, at_random = map(float, np.mean(found, axis=0))
    table(
        "AUPR of the series", "with five suggested knockouts", "with five random ones", "ratio of the gains"
    )
    row(before, after, at_random, (after - before) / (at_random - before))


def cost(study: Study) -> None:
    fitting = koopnet(["run", ROOT / "configs" / "scale" / "delays_1000.toml"], study.scratch)
    analysis = measure([KOOPNET, "analyse", study.scratch, "--json", "--threads", "2"])
    table("seconds to fit 1,000 nodes", "to analyse them", "equilibria")
    row(fitting.seconds, analysis.seconds, len(json.loads(analysis.output)["equilibria"]))


if __name__ == "__main__":
    main([lifted, suggestions, cost])
