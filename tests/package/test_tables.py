"""Every form of the same data gives the same network."""

import koopnet
import networkx
import numpy as np
import pandas as pd
import polars
import pytest
from scipy import sparse


def stack(data):
    return np.stack([group.iloc[:, 2:].to_numpy() for _, group in data.groupby("trajectory")])


def times(data):
    return data.time[data.trajectory == 1].to_numpy()


def long(data):
    return data.melt(["trajectory", "time"], var_name="node")


FORMS = {
    "polars": lambda data: (polars.DataFrame({name: data[name].to_numpy() for name in data}), {}),
    "indexed": lambda data: (data.set_index(["trajectory", "time"]), {}),
    "long": lambda data: (long(data), {}),
    "categories": lambda data: (long(data).astype({"node": "category", "value": "Float64"}), {}),
    "nodes in rows": lambda data: (data.set_index(["trajectory", "time"]).T, {}),
    "frames": lambda data: ([group.iloc[:, 1:] for _, group in data.groupby("trajectory")], {}),
    "keyed": lambda data: (
        pd.concat(
            {f"run {key}": group.iloc[:, 1:].set_index("time") for key, group in data.groupby("trajectory")}
        ),
        {},
    ),
    "records": lambda data: (data.to_records(index=False), {}),
    "stack": lambda data: (stack(data), {"times": times(data)}),
    "columns first": lambda data: (np.asfortranarray(stack(data)), {"times": times(data)}),
    "arrays": lambda data: (list(stack(data)), {"times": times(data)}),
}


@pytest.mark.parametrize("form", FORMS)
def test_forms_agree(form, generated, result):
    data, settings = FORMS[form](generated.data)
    pd.testing.assert_frame_equal(koopnet.infer(data, **settings).edges, result.edges)


def lagged():
    values = np.random.default_rng(0).normal(size=(300, 3))
    values[1:, 1] += 0.9 * values[:-1, 0]
    return pd.DataFrame(values, columns=["a", "b", "c"])


def links(result):
    return [(link.source, link.target) for link in result.edges.itertuples() if link.linked]


@pytest.mark.parametrize(
    "index",
    [
        pd.date_range("2020-03-20", periods=300, freq="h", tz="Europe/Paris"),
        pd.date_range("2000-01-01", periods=300, freq="MS"),
        pd.period_range("2000-01", periods=300, freq="M"),
        pd.period_range("2000-01-01", periods=300, freq="D"),
        pd.timedelta_range(0, periods=300, freq="5min"),
        pd.Index(np.arange(300) / 4),
    ],
)
def test_an_index_of_times_is_no_node(index):
    result = koopnet.infer(lagged().set_axis(index))
    assert result.nodes == ["a", "b", "c"]
    assert result.metrics["sizes"]["pairs"] == 299
    assert links(result) == [("a", "b")]


def test_numbered_columns_are_nodes():
    assert links(koopnet.infer(pd.DataFrame(lagged().to_numpy()))) == [("0", "1")]


def test_masked_values_are_missing():
    values = lagged().to_numpy().copy()
    values[10, 0] = np.nan
    masked = np.ma.masked_equal(np.nan_to_num(values, nan=7.0), 7.0)
    pd.testing.assert_frame_equal(koopnet.infer(masked).edges, koopnet.infer(values).edges)


def test_truths_agree(generated, result):
    graph = networkx.from_pandas_edgelist(generated.truth, create_using=networkx.DiGraph)
    graph.add_nodes_from(result.nodes)
    matrix = networkx.to_numpy_array(graph, result.nodes)
    named = pd.DataFrame(matrix, index=result.nodes, columns=result.nodes)
    for truth in [
        graph,
        list(graph.edges),
        matrix,
        matrix > 0,
        sparse.csr_array(matrix),
        named,
        pd.DataFrame(matrix),
    ]:
        scores = koopnet.score(result, truth)
        assert scores["true_links"] == len(generated.truth)
        assert scores["auroc"] == result.metrics["auroc"]


def test_side_tables_in_memory():
    screen = koopnet.generate("hill", nodes=6, knockouts=1.0)
    result = koopnet.infer(
        screen.data,
        knockouts=screen.knockouts,
        regulators=["x1", "x2"],
        data={"forbidden_links": [("x1", "x3")]},
    )
    assert result.metrics["sizes"]["steady_states"]["knockouts"] == 6
    assert set(result.edges.source) <= {"x1", "x2"}
    assert result.edges.query("source == 'x1' and target == 'x3'").empty
    assert "no_series" in [doubt.kind for doubt in koopnet.infer(knockouts=screen.knockouts).doubts]


@pytest.mark.parametrize(
    ("data", "settings", "words"),
    [
        (lagged(), {"time_stp": 1}, "did you mean `time_step`"),
        (lagged(), {"library": {"degre": 1}}, "did you mean `library.degree`"),
        (lagged(), {"degree": 1}, "field.degree or library.degree"),
        (lagged(), {"time_step": -1}, "data.time_step must be a number above 0"),
        (lagged(), {"time_step": 1, "data": {"time_step": 2}}, "given twice"),
        (lagged(), {"top": 1, "threshold": 0.5}, "give one"),
        (lagged(), {"threads": 0}, "threads must be from 1"),
        (lagged(), {"seed": object()}, "seed cannot be"),
        (lagged(), {"truth": np.ones((2, 3))}, "square matrix"),
        (lagged(), {"names": "abc"}, "describe an array"),
        (lagged().to_numpy(), {"names": ["a", "b"]}, "one name for each column"),
        (lagged().astype(complex), {}, "complex"),
        (lagged().astype(object).mask(lagged() > 2.5, "2 mM"), {}, "is not a number"),
        (pd.DataFrame(), {}, "no data"),
        (np.zeros((0, 3)), {}, "empty"),
        ([], {}, "no data"),
        ("absent.csv", {}, "cannot read"),
    ],
)
def test_bad_input_is_a_value_error(data, settings, words):
    with pytest.raises(ValueError, match=words):
        koopnet.infer(data, **settings)
