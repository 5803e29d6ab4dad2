import pytest
from matplotlib.figure import Figure

from riskbounds.reporting import level_axis, style
from riskbounds.reporting.publishing.style import label_log_axes


def test_variants_keep_the_line_and_differ_in_their_markers():
    plain, *variants = (style("dual", variant) for variant in range(4))
    assert plain.keys() == {"color", "linestyle"}
    assert all(plain.items() <= variant.items() for variant in variants)
    assert [variant["marker"] for variant in variants] == ["o", "s", "^"]
    assert [variant["markevery"][0] for variant in variants] == pytest.approx([0.025, 0.05, 0.075])
    assert (style("published")["linestyle"], style("published")["marker"]) == ("none", "o")
    assert style("reference")["linewidth"] < 1


def test_levels_lie_evenly_apart():
    ax = Figure().subplots()
    level_axis(ax)
    a, b, c = ax.xaxis.get_transform().transform([0.99, 0.999, 0.9999])
    assert b - a == pytest.approx(c - b, rel=0.01)


@pytest.mark.parametrize(
    ("scale", "top", "labelled"), [("log", 30, True), ("log", 1e4, False), ("linear", 30, False)]
)
def test_only_a_short_logarithmic_axis_is_labelled_between_decades(scale, top, labelled):
    ax = Figure().subplots()
    ax.set(xscale=scale, xlim=(1, top))
    label_log_axes(ax.figure)
    assert ({2, 5} <= set(ax.get_xticks())) == labelled


def test_a_long_log_axis_gets_plain_powers_of_ten_unless_it_has_ticks_of_its_own():
    ax = Figure().subplots()
    ax.loglog([1, 1e3], [1e-12, 1e-9])
    ax.set_xticks([3, 300], ["few", "many"])
    label_log_axes(ax.figure)
    labels = {tick.get_position()[1]: tick.get_text() for tick in ax.get_yticklabels()}
    assert labels[1e-10] == "10⁻¹⁰"
    assert [tick.get_text() for tick in ax.get_xticklabels()] == ["few", "many"]
