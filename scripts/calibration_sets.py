"""The records that the calibration is fitted on: many systems, each measured badly in some ways.

Each set comes from its number alone. A quarter of the systems are `koopnet generate`'s, and the others are
simulated here.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd
from harness import Array, koopnet
from numpy.random import Generator
from scipy.signal import lfilter


@dataclass(frozen=True)
class Record:
    values: Array
    """Trajectory by time by node."""
    step: float
    links: Array
    """Source by target."""
    is_driven: bool = True
    """Whether noise sustains it."""
    severity: int = 0
    """The number of its faults, of which common causes count twice."""


def spread(random: Generator, low: float, high: float) -> float:
    """Uniform in the logarithm."""
    return float(np.exp(random.uniform(np.log(low), np.log(high))))


def weights(random: Generator, gain: float) -> Array:
    """Weak and strong links, perhaps with hubs or mutual links. The spectral radius is at most 0.8."""
    nodes = int(random.choice([5, 6, 8, 10, 12, 14, 20]))
    activity = random.gamma(random.choice([1, 20]), size=(nodes, 1))
    linked = random.random((nodes, nodes)) < random.uniform(0.9, 2.4) * activity / activity.sum()
    if random.random() < 0.15:
        linked |= linked.T & (random.random(linked.shape) < 0.6)
    np.fill_diagonal(linked, False)
    signs = np.where(random.random(linked.shape) < random.choice([0.1, 0.5]), -1, 1)
    matrix: Array = gain * linked * signs * random.uniform(0.3, 1.2, linked.shape)
    radius = float(np.abs(np.linalg.eigvals(matrix)).max())
    return matrix * min(1.0, 0.8 / max(radius, 1e-9))


def coupling(random: Generator, matrix: Array) -> Callable[[Array], Array]:
    """What each node gets from the states, which are trajectory by node, or by source and target."""
    shapes: list[Callable[[Array], Array]] = [
        np.positive,
        np.tanh,
        lambda x: np.clip(x, 0, 3) - 0.4,
        lambda x: 2 * np.exp(-x * x) - 1,
        lambda x: np.sin(1.5 * x),
        lambda x: np.tanh(4 * x - 2),
    ]
    used = [[0], [0], [0], [1], [1, 2, 5], [0, 1, 3, 4], [3, 4]][random.integers(7)]
    kinds = random.choice(used, matrix.shape)
    has_gates = random.random() < 0.12

    def inputs(states: Array) -> Array:
        seen = states if states.ndim == 3 else states[:, :, None]
        if has_gates:
            opened = np.where(matrix != 0, 1 + np.sign(matrix) * np.tanh(seen), 1).prod(1)
            return np.asarray(np.minimum(opened, 3) * np.abs(matrix).max(0))
        return np.asarray(sum(((kinds == kind) * matrix * shapes[kind](seen)).sum(1) for kind in used))

    return inputs


def layout(random: Generator) -> tuple[int, int]:
    """Trajectories, and the rows of each."""
    rows = int(spread(random, 200, 9000))
    runs = int(random.choice([1, 1, 1, 5, max(rows // 40, 2)]))
    return runs, rows // runs


def noisy_flow(random: Generator) -> Record:
    matrix, (runs, rows) = weights(random, 0.9), layout(random)
    inputs, step = coupling(random, matrix), spread(random, 0.15, 1.2)
    rates, parts = random.lognormal(0, 0.3, len(matrix)), 4
    state, path = random.standard_normal((runs, len(matrix))), []
    for _ in range(parts * (rows + 20)):
        kept = np.exp(-rates * step / parts)
        kick = np.sqrt(1 - kept**2) * random.standard_normal(state.shape)
        state = kept * state + (1 - kept) * inputs(state) + 0.8 * kick
        path.append(state)
    fine = np.stack(path, 1)[:, -parts * rows :]
    if random.random() < 0.2:
        fine = lagging(fine, np.exp(-1 / (parts * random.uniform(0.2, 2, len(matrix)))))
    within_steps = fine.reshape(runs, rows, parts, -1)
    return Record(within_steps.mean(2) if random.random() < 0.2 else within_steps[:, :, -1], step, matrix)


def noisy_map(random: Generator) -> Record:
    matrix, (runs, rows) = weights(random, 0.4), layout(random)
    inputs, nodes = coupling(random, matrix), len(matrix)
    delays = random.integers(0, random.choice([1, 1, 3, 8]), matrix.shape)
    kept, tails = random.uniform(0, 0.55, nodes), random.choice([4, 50])
    path = random.standard_normal((runs, rows + 30, nodes))
    for now in range(8, rows + 29):
        past = path[:, now - delays, np.arange(nodes)[:, None]]
        path[:, now + 1] = kept * path[:, now] + 0.6 * inputs(past) + random.standard_t(tails, (runs, nodes))
    return Record(path[:, 30:], 1, matrix)


def settling_flow(random: Generator) -> Record:
    matrix = weights(random, 1.2)
    inputs, step = coupling(random, matrix), spread(random, 0.1, 0.6)
    rates = random.lognormal(0, random.choice([0.2, 0.8]), len(matrix))
    rows = int(random.choice([6, 12, 20]))
    state, path = 1.3 * random.standard_normal((int(spread(random, 150, 1500)) // rows, len(matrix))), []
    for _ in range(8 * rows):
        path.append(state)
        halfway = state + (1 - np.exp(-rates * step / 16)) * (inputs(state) - state)
        state = state + (1 - np.exp(-rates * step / 8)) * (inputs(halfway) - state)
    values = np.stack(path, 1)[:, ::8]
    noise = spread(random, 0.002, 0.1) * values.std() * random.standard_normal(values.shape)
    return Record(values + noise, step, matrix, is_driven=False)


def fast_links(random: Generator) -> Record:
    """Links that act within a step, driven by shocks that may be skewed, and seen through slow sensors."""
    matrix, (runs, rows) = np.abs(weights(random, 0.55)), layout(random)
    nodes = len(matrix)
    matrix *= np.where(random.random(matrix.shape) < 0.15, -1, 1)
    shocks = random.gamma(random.choice([0.3, 1, 1, 200]), size=(runs, 2 * rows, nodes))
    shocks = lagging(shocks - shocks.mean(), random.uniform(0, 0.7))
    values = shocks @ np.linalg.inv(np.eye(nodes) - matrix)
    if random.random() < 0.7:
        for _ in range(2):
            values = lagging(values, random.uniform(0.4, 0.8) * random.uniform(0.85, 1.1, nodes))
    values = values[:, ::2]
    return Record(
        values + random.uniform(0.05, 0.5) * values.std() * random.standard_normal(values.shape), 1, matrix
    )


def events(random: Generator) -> Record:
    matrix, (runs, rows) = weights(random, 0.9), layout(random)
    rate, is_binary = spread(random, 0.05, 2), random.random() < 0.4
    trace, path = np.zeros((runs, len(matrix))), []
    for _ in range(rows):
        counts = random.poisson(rate * np.exp(np.tanh(trace @ matrix / np.sqrt(rate)) * 1.2))
        path.append(np.minimum(counts, 1) if is_binary else counts)
        trace = 0.4 * trace + 0.6 * (path[-1] - rate)
    return Record(np.stack(path, 1).astype(float), 1, matrix, is_driven=False)


def panel(random: Generator) -> Record:
    """Individuals whose stable levels go together, and whose links differ in strength."""
    matrix, rows = weights(random, 0.3)[:8, :8], int(random.choice([3, 4, 6, 30]))
    nodes, people = len(matrix), int(spread(random, 1500, 9000)) // rows
    own = matrix * random.lognormal(0, 0.25, (people, nodes, nodes)) + np.eye(nodes) * random.uniform(
        0.1, 0.4
    )
    state, path = np.zeros((people, nodes)), []
    for _ in range(rows + 10):
        state = np.einsum("ps,pst->pt", state, own).clip(-9, 9) + random.standard_normal(state.shape)
        path.append(state)
    levels = random.standard_normal((people, nodes)) @ random.normal(0, 0.9 / np.sqrt(nodes), (nodes, nodes))
    return Record(np.stack(path, 1)[:, 10:] + levels[:, None], 1, matrix, is_driven=False)


def generated(random: Generator) -> Record:
    systems = {
        "polynomial": ["links_per_node=2", "time_step=0.3", "pairs_per_trajectory=4"],
        "kuramoto": ["links_per_node=2", "coupling=8", f"time_step={spread(random, 0.2, 1)}"],
        "hill": ["links_per_node=2", f"process_noise={random.choice([0.02, 0.06])}"],
        "lotka_volterra": ["links_per_node=2", "process_noise=0.01"],
        "lorenz96": [f"time_step={spread(random, 0.04, 0.15)}"],
        "rossler": ["links_per_node=1.5", 'observed=["x"]'],
        "fitzhugh_nagumo": ["links_per_node=1.5", 'observed=["v"]'],
        "autoregression": ["links_per_node=2", f"hidden={random.integers(4)}"],
        "mass_action": [],
    }
    system = list(systems)[random.integers(len(systems))]
    pairs = 1000 if system in ("rossler", "fitzhugh_nagumo") else int(random.choice([80, 120, 240, 480]))
    settings = [
        *systems[system],
        f"nodes={random.integers(7, 13)}",
        f"pairs={pairs}",
        f"noise={spread(random, 0.003, 0.1)}",
    ]
    with TemporaryDirectory() as scratch:
        config = Path(scratch) / "system.toml"
        config.write_text(
            "\n".join([f"seed={random.integers(10**6)}", "[generate]", f'system="{system}"', *settings])
        )
        out = Path(scratch) / "data"
        koopnet(["generate", config], out, threads=1)
        table, truth = pd.read_csv(out / "data.csv"), pd.read_csv(out / "truth.tsv", sep="\t")
    names = list(table.columns[2:])
    links = np.zeros((len(names), len(names)))
    for source, target in zip(truth["source"], truth["target"], strict=True):
        links[names.index(source), names.index(target)] = 1
    values = table[names].to_numpy().reshape(table["trajectory"].nunique(), -1, len(names))
    return Record(values, float(table["time"][1]), links, is_driven=system == "autoregression")


def lagging(values: Array, kept: Array | float) -> Array:
    """Through a first-order sensor for each node."""
    shares = np.broadcast_to(kept, values.shape[2:])
    return np.stack(
        [lfilter([1 - share], [1, -share], values[..., node]) for node, share in enumerate(shares)], 2
    )


def sizes(record: Record) -> Array:
    return np.asarray(record.values.std((0, 1)))


def sensor_noise(random: Generator, record: Record) -> Record:
    noise = random.uniform(0.1, 0.7, len(record.links)) * random.standard_normal(record.values.shape)
    return replace(record, values=record.values + sizes(record) * noise)


def mixed_sensors(random: Generator, record: Record) -> Record:
    shape = record.links.shape
    mixing = (random.random(shape) < 0.5 / shape[0]) * random.uniform(0.1, 0.45, shape)
    return replace(record, values=record.values + record.values @ mixing)


def curved_sensors(random: Generator, record: Record) -> Record:
    standard = (record.values - record.values.mean((0, 1))) / sizes(record)
    curved = np.exp(0.7 * standard.clip(-5, 5)) if random.random() < 0.5 else np.tanh(0.8 * standard + 0.3)
    return replace(record, values=curved)


def hidden_nodes(random: Generator, record: Record) -> Record:
    """A path through hidden nodes counts as a link."""
    seen = max(3, len(record.links) - int(random.integers(1, 4)))
    links = (record.links != 0) * 1.0
    for hidden in range(seen, len(links)):
        links = np.maximum(links, np.outer(links[:, hidden], links[hidden]))
    return replace(record, values=record.values[..., :seen], links=links[:seen, :seen])


def common_causes(random: Generator, record: Record) -> Record:
    """Slow or bursting ones, which reach each node after a time of its own."""
    runs, rows, nodes = record.values.shape
    values = record.values
    for _ in range(random.integers(1, 4)):
        shocks = random.standard_normal((runs, rows, 1))
        if random.random() < 0.5:
            shocks = np.exp(1.5 * shocks)
        cause = lagging(shocks - shocks.mean(), random.choice([0, 0.7, 0.97]))
        felt = lagging(np.repeat(cause / cause.std(), nodes, 2), random.uniform(0, 0.8, nodes))
        loadings = (random.random(nodes) < random.choice([0.4, 1])) * random.uniform(0.3, 1.5, nodes)
        values = values + sizes(record) * loadings * felt
    return replace(record, values=values)


def shared_course(random: Generator, record: Record) -> Record:
    """One response in time, which each node follows in its own way."""
    _, rows, nodes = record.values.shape
    time = np.linspace(0, 1, rows)[:, None]
    onsets, widths = random.uniform(0.1, 0.9, nodes), random.uniform(0.03, 0.3, nodes)
    course = np.tanh((time - onsets) / widths) * random.normal(0, 1.5, nodes)
    return replace(record, values=record.values + sizes(record) * course)


def seasons(random: Generator, record: Record) -> Record:
    """A cycle of any shape, which reaches each node at a phase of its own."""
    _, rows, nodes = record.values.shape
    period = int(random.integers(6, 30))
    shape = random.exponential(1, period) ** 2
    cycle = shape[(np.arange(rows)[:, None] + random.integers(0, period, nodes)) % period] / shape.std()
    return replace(record, values=record.values + sizes(record) * random.uniform(0.7, 2) * cycle)


def changing_noise(random: Generator, record: Record) -> Record:
    runs, rows, _ = record.values.shape
    slow = lagging(random.standard_normal((runs, rows, 1)), 0.95)
    return replace(
        record, values=(record.values - record.values.mean((0, 1))) * np.exp(0.6 * slow / slow.std())
    )


def shares(random: Generator, record: Record) -> Record:
    amounts = np.exp(0.4 * record.values / record.values.std() + random.normal(0, 0.5, len(record.links)))
    return replace(record, values=amounts / amounts.sum(2, keepdims=True))


def empty_cells(random: Generator, record: Record) -> Record:
    runs, rows, nodes = record.values.shape
    lost = random.random((runs, rows, nodes if random.random() < 0.6 else 1)) < random.uniform(0.03, 0.25)
    return replace(record, values=np.where(lost, np.nan, record.values))


SYSTEMS = [generated, noisy_flow] * 5 + [noisy_map, fast_links] * 3 + [settling_flow] * 2 + [events, panel]
FAULTS = [
    hidden_nodes,
    common_causes,
    *[sensor_noise, mixed_sensors] * 2,
    shared_course,
    seasons,
    changing_noise,
    curved_sensors,
    shares,
]


def draw(number: int) -> Record:
    random = np.random.default_rng(number)
    record = SYSTEMS[number % len(SYSTEMS)](random)
    count = int(random.choice([0, 0, 0, 1, 1, 1, 1, 2, 3])) if record.is_driven else 0
    for fault in sorted(random.choice(len(FAULTS), count, replace=False)):
        record = FAULTS[fault](random, record)
        record = replace(record, severity=record.severity + 1 + (FAULTS[fault] is common_causes))
    return empty_cells(random, record) if random.random() < 0.2 else record


def write(record: Record, folder: Path) -> None:
    """As data.csv.gz and truth.tsv."""
    runs, rows, nodes = record.values.shape
    names = [f"x{node + 1}" for node in range(nodes)]
    table = pd.DataFrame(record.values.reshape(-1, nodes), columns=names)
    table.insert(0, "time", np.tile(np.arange(rows) * record.step, runs))
    table.insert(0, "trajectory", np.repeat(np.arange(runs) + 1, rows))
    folder.mkdir(parents=True, exist_ok=True)
    table.to_csv(folder / "data.csv.gz", index=False, float_format="%.8g")
    links = [
        (names[source], names[target]) for source, target in np.argwhere(record.links) if source != target
    ]
    pd.DataFrame(links, columns=["source", "target"]).to_csv(folder / "truth.tsv", sep="\t", index=False)
