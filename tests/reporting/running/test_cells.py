"""A published notebook holds nothing that changes from run to run."""

import nbformat
import pytest
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook, new_output

from riskbounds.reporting.running._cells import default_parameters, publishable


def tagged(source, tag="parameters"):
    return new_code_cell(source, metadata={"tags": [tag], "papermill": {"duration": 1.5}})


@pytest.mark.parametrize("cells", [[], [tagged("a = 1")] * 2, [tagged("a = b")], [tagged("f()")]])
def test_parameters_are_literals_in_one_cell(cells):
    with pytest.raises(ValueError, match="parameters"):
        default_parameters(nbformat.from_dict({"cells": cells}))


@pytest.mark.parametrize("for_github", [False, True])
def test_paths_timings_and_warnings_go(tmp_path, for_github):
    streams = [("stdout", "a"), ("stderr", "/a/path"), ("stdout", "b")]
    outputs = [new_output("stream", name=name, text=text) for name, text in streams]
    outputs += [new_output("execute_result", {"text/markdown": "$a*b$"}, execution_count=9)]
    outputs += [new_output("stream", name="stdout", text="c")]
    cells = [
        new_markdown_cell("$a*b$"),
        tagged("n: int = 1\na_file = None"),
        tagged("output_dir = '/a/path'", "injected-parameters"),
        new_code_cell("work()", outputs=outputs, execution_count=9),
    ]
    nbformat.write(new_notebook(cells=cells), file := tmp_path / "executed.ipynb")

    text = publishable(file, {"n": 1, "a_file": "/a/path/x.csv"}, "Verdict", for_github)
    assert not [word for word in ("/a/path", "duration") if word in text]
    title, verdict, _, injected, work = nbformat.reads(text, 4).cells
    assert (verdict.source, injected.source.splitlines()[1:]) == ("Verdict", ["a_file = 'x.csv'"])
    before, result, after = work.outputs
    assert (before.text, after.text) == ("ab", "c")
    assert work.execution_count == result.execution_count == 3
    formula = r"$a\ast b$" if for_github else "$a*b$"
    assert title.source == result.data["text/markdown"] == formula
    assert len(nbformat.reads(publishable(file, {"n": 1}, None, for_github), 4).cells) == 3
