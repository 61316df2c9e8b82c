"""What a run found."""

import json
import os
import warnings
from collections.abc import Callable, Iterable, Mapping
from datetime import timedelta
from functools import cached_property
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from scipy import sparse

from . import _frames, _linear, _native, _remarks, _request, _summary
from ._remarks import Doubt
from ._tables import Array
from ._worker import Worker

if TYPE_CHECKING:
    import networkx
    from matplotlib.axes import Axes

    from ._symbolic import Equations

Time = float | str | timedelta | np.timedelta64


def _time_text(time: Time | None) -> str | None:
    if isinstance(time, timedelta | np.timedelta64):
        return f"{pd.Timedelta(time).total_seconds()} s"
    return time if time is None or isinstance(time, str) else repr(float(time))


def _held(hold: Mapping[str, float] | None) -> list[tuple[str, float]]:
    return [(str(name), float(value)) for name, value in (hold or {}).items()]


def _ask(question: Callable[..., str], *arguments: object) -> Any:
    with Worker() as worker:
        return json.loads(question(*arguments, worker))


class Result:
    """A network with its equations, from `koopnet.infer` or `koopnet.load`."""

    def __init__(self, run: _native.Run) -> None:
        self._run = run

    @cached_property
    def nodes(self) -> list[str]:
        """The names, in the order of `adjacency`. Under `groups` they are those of the groups."""
        return self._run.linked_names()

    @cached_property
    def edges(self) -> pd.DataFrame:
        """Ranked pairs, best first, with the columns of `edges.tsv`. `linked` marks the network's own."""
        columns = self._run.edges()
        names = np.array(self.nodes, dtype=object)
        return pd.DataFrame(columns | {end: names[columns[end]] for end in ("source", "target")})

    @cached_property
    def adjacency(self) -> sparse.csr_array:
        """The thresholded network: 1 in row i and column j where node i drives node j."""
        columns = self._run.edges()
        sources = columns["source"][columns["linked"]]
        targets = columns["target"][columns["linked"]]
        ones = np.ones(len(sources), dtype=np.int64)
        return sparse.csr_array((ones, (sources, targets)), shape=(len(self.nodes), len(self.nodes)))

    @cached_property
    def equations(self) -> list[str]:
        """Each fitted node's equation, rounded for reading."""
        return self._run.equations()

    @cached_property
    def coefficients(self) -> pd.DataFrame:
        """The `target`, `term`, `coefficient` and `standard_error` of every term, in the data's units."""
        return pd.DataFrame(self._run.coefficients())

    @cached_property
    def parameters(self) -> pd.DataFrame:
        """The fitted numbers within terms, such as thresholds, with the columns of `parameters.csv`."""
        columns = ["target", "term", "parameter", "value", "standard_error"]
        return pd.DataFrame(self._run.parameters(), columns=columns)

    @cached_property
    def metrics(self) -> dict[str, Any]:
        """The figures of `metrics.json`; with a truth also `auroc`, `aupr`, `precision` and `recall`."""
        return dict(json.loads(self._run.metrics_json()))

    @cached_property
    def doubts(self) -> list[Doubt]:
        """Reasons not to trust the thresholded network; often none."""
        return [
            Doubt(doubt["kind"], doubt["message"], tuple(doubt["nodes"]))
            for doubt in self.metrics.get("doubts", [])
        ]

    @cached_property
    def differences(self) -> pd.DataFrame:
        """How links differ between conditions, as in `differences.tsv`. It is empty with none."""
        names, conditions = self._run.names(), self._run.conditions()
        estimates = [f"{what}_{name}" for what in ("effect", "standard_error") for name in conditions]
        rows = [
            (names[source], names[target], probability, differs, *numbers)
            for source, target, probability, differs, numbers in self._run.differences()
        ]
        return pd.DataFrame(rows, columns=["source", "target", "probability", "differs", *estimates])

    def in_condition(self, name: object) -> "Result":
        """With the coefficients of one condition, for exports and for forecasts from data that name none."""
        return Result(self._run.in_condition(str(name)))

    def effects(
        self, by: str | None = None, *, window: Time | None = None, step: Time | None = None
    ) -> pd.DataFrame:
        """Each link's effect, with its error, for each value of the column `by` or for sliding windows."""
        found = _ask(self._run.effects, by, _time_text(window), _time_text(step))
        columns = ["subset", "start", "end", "source", "target", "effect", "standard_error", "pairs"]
        frame = pd.DataFrame(found["effects"], columns=columns).astype(
            {"effect": float, "standard_error": float}
        )
        return frame.rename(columns={"subset": by or "window"})

    def changes(self) -> pd.DataFrame:
        """The links that probably change over time: when, and from which effect to which."""
        found = _ask(self._run.effects, None, f"{self.metrics['sizes']['pairs']} steps", None)
        return pd.DataFrame(
            found["changes"], columns=["source", "target", "probability", "time", "before", "after"]
        )

    def threshold(self, threshold: float | str | None = None, **settings: Any) -> "Result":
        """The same fits as a new result, cut at a score, or by `top` or `false_discovery_rate`."""
        with Worker() as worker:
            return Result(
                self._run.cut(_request.plain_settings({"threshold": threshold, **settings}), worker)
            )

    def predict(
        self,
        start: Any = None,
        until: Time | None = None,
        step: Time | None = None,
        *,
        knockout: str | Iterable[str] = (),
        ahead: Time | None = None,
        bands: bool = False,
        hold: Mapping[str, float] | None = None,
        plan: Any = None,
        steady: bool = False,
        **settings: Any,
    ) -> pd.DataFrame:
        """Follows the equations from the start of each trajectory.

        Args:
            start: Data as `infer` takes them, or one state as a dict, Series or vector. An array has its
                columns in the order of `nodes`. By default it is the first sample that was fitted.
            until: How far to go. By default as far as `start` does, or 100 steps from a single state.
                Like the other times, it is a number, a timedelta, or a text such as "3d" or "10 steps".
            step: The time between rows.
            knockout: Nodes to hold at zero.
            ahead: How far to go on from the end of each trajectory, in place of `until`.
            bands: Whether to add 90% intervals, as the columns `NODE_low` and `NODE_high`.
            hold: Nodes to hold, each at its value.
            plan: A table of planned inputs by time. Times that begin at 0 count from the forecast's start.
            steady: Whether to give only the state in which each trajectory comes to rest.
            settings: Keys of `[data]`, for reading `start`.

        Returns:
            The columns `trajectory`, `time` and one for each node, and last `date` if `start` has dates.
            A trajectory that diverges ends early, with a `RuntimeWarning`.
        """
        request = self._reading(start, settings)
        planned = None if plan is None else _request.for_inference(plan, {})
        knockouts = [knockout] if isinstance(knockout, str) else list(knockout)
        lengths = {"until": _time_text(until), "step": _time_text(step), "ahead": _time_text(ahead)}
        scenario = {**lengths, "knockouts": knockouts, "bands": bands, "holds": _held(hold), "steady": steady}
        with Worker() as worker:
            columns = self._run.predict(request, scenario, planned, worker)
        _remarks.log(columns["warnings"])
        for divergence in columns["divergences"]:
            warnings.warn(divergence, RuntimeWarning, stacklevel=2)
        return _frames.series(columns)

    def _reading(self, data: Any, settings: dict[str, Any]) -> _request.Request:
        times = settings.pop("times", None)
        request = _request.for_inference(data, settings, times=times)
        for given in request.series:
            if isinstance(given, Array):
                given.names = self._run.names()
        return request

    def validate(self, data: Any, steps: int | None = None, **settings: Any) -> pd.DataFrame:
        """Each node's R² after one step, after `steps` and in a free run, beside that of no change."""
        found = _ask(self._run.validate, self._reading(data, settings), steps)
        _remarks.log(found["warnings"])
        return pd.DataFrame(found["nodes"]).set_index("node").astype(float).reset_index()

    def analyse(self, hold: Mapping[str, float] | None = None) -> dict[str, Any]:
        """The `equilibria`, `limit_cycles` and `feedback_loops`, as `koopnet analyse --json` gives them."""
        return dict(_ask(self._run.analyse, _held(hold)))

    def knockouts(self, hold: Mapping[str, float] | None = None) -> pd.DataFrame:
        """What removing each node does to the others at rest, with 90% intervals of the `effect`."""
        rows = [row | (row["interval"] or {}) for row in _ask(self._run.knockouts, _held(hold))]
        frame = pd.DataFrame(rows, columns=["knockout", "node", "before", "after", "low", "high", "settles"])
        frame.insert(4, "effect", frame["after"].astype(float) - frame["before"])
        return frame

    def suggest(self, count: int = 5) -> dict[str, Any]:
        """The `knockouts` and `starts` that would settle the most, as `koopnet suggest --json` gives them."""
        return dict(_ask(self._run.suggest, count))

    def spectrum(self, size: int | None = None) -> _linear.Spectrum:
        """The Koopman operator on up to `size` functions of the fitted data."""
        return _linear.spectrum(_ask(self._run.spectrum, size))

    def to_lifted(self, size: int | None = None) -> _linear.LiftedModel:
        """A linear model of up to `size` lifted states, for control."""
        return _linear.LiftedModel(_ask(self._run.lifted, size))

    def to_linear(self, equilibrium: int = 0, hold: Mapping[str, float] | None = None) -> _linear.LinearModel:
        """The linearisation at the equilibrium with this place in the list of `analyse`."""
        return _linear.LinearModel(_ask(self._run.linearised, _held(hold), equilibrium))

    def to_python(self) -> str:
        """The text of a module with `rates(t, x)` for SciPy's `solve_ivp`, or `step(t, x)` for a map."""
        return self._run.python()

    def plot(self, ax: "Axes | None" = None, *, around: str | None = None) -> "Axes":
        """Draws the network, with widths by strength. Like the other plots, it needs matplotlib.

        Over 200 nodes, it draws the ends of the best links. `around` keeps one node and its neighbours.
        """
        from . import _plots

        return _plots.network(self.nodes, self.edges[self.edges["linked"]], around, ax)

    def plot_link(self, source: str, target: str, ax: "Axes | None" = None) -> "Axes":
        """Draws how the target responds to the source, with the data less what the other nodes explain."""
        from . import _plots

        with Worker() as worker:
            return _plots.link(json.loads(self._run.response(source, target, worker)), ax)

    def plot_forecast(
        self,
        node: str,
        forecast: pd.DataFrame | None = None,
        ax: "Axes | None" = None,
        *,
        trajectory: str | int | None = None,
    ) -> "Axes":
        """Draws a forecast beside the series that was fitted, or beside its first 2,000 steps.

        Args:
            node: The node to draw.
            forecast: What `predict` gave, with any bands. By default the equations run from the first sample.
            ax: Where to draw. By default in a new figure.
            trajectory: Its label. By default the first of `forecast`, or else the longest.
        """
        from . import _plots

        label = None if trajectory is None else str(trajectory)
        if forecast is not None:
            labels = forecast["trajectory"].astype(str)
            label = labels.iloc[0] if label is None else label
            forecast = forecast[labels == label]
            if forecast.empty:
                raise ValueError(f"the forecast has no trajectory {label!r}; name one of its own")
        with Worker() as worker:
            return _plots.forecast(node, json.loads(self._run.free_run(node, label, worker)), forecast, ax)

    def to_networkx(self) -> "networkx.DiGraph[str]":
        """The thresholded network, with the other columns of `edges` on its links. It needs NetworkX."""
        try:
            import networkx
        except ImportError as error:
            raise ImportError("to_networkx needs NetworkX; run `pip install networkx`") from error
        graph: networkx.DiGraph[str] = networkx.DiGraph()
        graph.add_nodes_from(self.nodes)
        for link in self.edges[self.edges["linked"]].drop(columns="linked").to_dict("records"):
            graph.add_edge(link.pop("source"), link.pop("target"), **link)
        return graph

    def to_latex(self) -> str:
        """The equations as an `align*` environment."""
        return self._run.latex()

    def to_sbml(self) -> str:
        """The equations of a flow as an SBML document. A map is refused."""
        return self._run.sbml()

    def to_sympy(self) -> "Equations":
        """Each fitted node's right-hand side, in symbols named as the nodes are. It needs SymPy.

        The dict's attribute `equations` has each as an `Eq` with its left side, in the data's own units.
        """
        try:
            from . import _symbolic
        except ImportError as error:
            raise ImportError("to_sympy needs SymPy; run `pip install sympy`") from error
        return _symbolic.expressions(self._run.expressions(), self._run.names(), self._run.time_name())

    def save(self, path: str | os.PathLike[str]) -> None:
        """Writes a run directory, with its report. It replaces an earlier run, and nothing else."""
        with Worker() as worker:
            self._run.save(os.fsdecode(path), worker)

    def __repr__(self) -> str:
        return _summary.text(self.metrics)

    def _repr_html_(self) -> str:
        return _summary.html(self.metrics, self.edges, self._run.network_svg())

    # A pickle holds a run directory, which has a format version and so opens in later releases.
    def __getstate__(self) -> dict[str, Any]:
        with TemporaryDirectory() as folder:
            self.save(folder)
            paths = [path for path in Path(folder).rglob("*") if path.is_file()]
            files = {path.relative_to(folder).as_posix(): path.read_bytes() for path in paths}
        return {"files": files, "metrics": self.metrics}

    def __setstate__(self, state: dict[str, Any]) -> None:
        folder = TemporaryDirectory()
        for name, content in state["files"].items():
            path = Path(folder.name, name)
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_bytes(content)
        with Worker() as worker:
            self._run = _native.load(folder.name, worker)
        self.metrics = state["metrics"]
        if Path(folder.name, "state").exists():
            folder.cleanup()
        else:
            # With no fits in memory, `save` copies from there.
            self._folder = folder
