"""The API reference describes each public name once, and nothing else."""

import pkgutil
import re
from collections import Counter

import pytest

import riskbounds
from riskbounds.reporting.publishing._html import PageRenderer
from riskbounds.reporting.publishing._reference import _entry, reference_pages

PAGES = reference_pages()


class Example:
    r"""The mean :math:`\mu` of ``a*b*c``.

    .. math:: \mu = \sum_i
              x_i

    Parameters
    ----------
    a, b : float
        Two numbers,
        both finite.
    c
        Anything.

    Examples
    --------
    >>> 1 + 1
    2
    """

    def __init__(self, a: float, b: float = 1, *, c=None, _hidden=0):
        pass

    @property
    def mean(self):
        """The mean."""

    def draw(self, size: int):
        """Return a sample."""

    def _private(self):
        """Not shown."""


def test_a_docstring_becomes_a_signature_formulas_lists_and_code():
    markdown = "\n\n".join(_entry("Example", Example, "##"))
    text = " ".join(PageRenderer("").page_part(markdown).split())
    for expected in [
        '<h2 id="Example">Example</h2> <pre><code>Example(a, b=1, *, c=None) </code></pre>',
        r'<span class="math">\(\mu\)</span> of <code>a*b*c</code>',
        r'<span class="math wide">\[\mu = \sum_i x_i\]</span>',
        "<li><strong>a, b</strong> : float<br /> Two numbers, both finite.</li>",
        "<li><strong>c</strong><br /> Anything.</li>",
        "<pre><code>&gt;&gt;&gt; 1 + 1 2 </code></pre>",
        '<h3 id="Example.draw">Example.draw</h3> <pre><code>Example.draw(size) </code></pre>',
        '<h3 id="Example.mean">Example.mean</h3> <p>The mean.</p>',
    ]:
        assert expected in text
    assert "Not shown" not in text


def test_each_public_object_is_described_once():
    described = Counter(
        id(pkgutil.resolve_name(f"{package}:{name}"))
        for package, text in PAGES.items()
        for name in re.findall(r'^## <a id="(\w+)"', text, re.MULTILINE)
    )
    public = [
        getattr(module, name)
        for module in map(pkgutil.resolve_name, PAGES)
        for name in module.__all__
    ]
    assert described == {id(thing): 1 for thing in public if thing is not riskbounds.copulas}
    assert "[`worst_var`](riskbounds.html#worst_var)" in PAGES["riskbounds.sums"]
    assert "[`copulas`](riskbounds.distributions.copulas.html)" in PAGES["riskbounds"]


def test_an_inherited_member_is_described_with_its_base():
    copulas = PAGES["riskbounds.distributions.copulas"]
    assert 'id="Copula.cdf"' in copulas
    assert 'id="Clayton.cdf"' not in copulas
    assert "of [`Copula`](riskbounds.distributions.copulas.html#Copula)" in copulas


@pytest.mark.parametrize("word", ["numerics", "internal", "running", "._"])
def test_what_is_not_public_has_no_page(word):
    assert not [package for package in PAGES if word in package]


def test_no_markup_is_left_unread():
    for package, text in PAGES.items():
        assert not re.findall(r":\w+:`.*|^ *\.\. \w+::.*|^-{3,}$", text, re.MULTILINE), package
