"""One look for each method, the same in every figure of every report."""

from collections.abc import Iterable, Sequence

from algos import lab, theory
from harness.analysis.series import Keys, variant_name
from harness.analysis.strongest import is_baseline, method_of
from harness.report.charts import Style
from harness.trial.catalogue import describe

# The colours are Okabe and Ito's and then Paul Tol's, both made for colour-blind readers.
_COLOURS = (
    "#0072b2", "#d55e00", "#cc79a7", "#009e73", "#000000", "#e69f00", "#56b4e9", "#882255", "#999933", "#332288",
    "#888888", "#44aa99", "#aa4499", "#117733", "#cc6677", "#ddcc77", "#88ccee", "#661100",
)  # fmt: skip
# A user's own methods take colours from the end, which belong to methods that seldom share a figure with them.
_OWN_COLOURS = ("#aa4499", "#117733", "#661100", "#cc6677", "#44aa99", "#ddcc77")
# Viridis serves for what has an order, such as sizes.
_ORDERED = ("#440154", "#46327e", "#365c8d", "#277f8e", "#1fa187", "#4ac16d", "#a0da39")
_MARKERS = ("circle", "square", "diamond", "triangle", "inverted_triangle", "hex", "star")
GUIDES = (Style("#555555", dash="solid"), Style("#555555", dash="dashed"), Style("#555555", dash="dotted"))


def rank(variant: str) -> tuple[bool, bool, float, int, str]:
    """Return a key that puts the methods under study first, and among equals the best bound."""
    method = describe(method_of(variant))
    exponent = theory.exponent(method.name, "toeplitz-like", "n") if method.name in lab.METHODS else None
    group = bool(method.look), not method.block_growth and not method.delegates
    return *group, round(exponent or 4, 6), method.logs, variant


def plain_name(variant: str) -> str:
    """Name a method in words, beside the name that a user types.

    >>> plain_name("structured-inverse (m=8)"), plain_name("flint")
    ('Second algorithm, by lifting: structured-inverse (m=8)', 'FLINT')
    """
    name = method_of(variant)
    title = describe(name).title
    return (
        title + variant[len(name) :]
        if name.lower() in (title.lower(), title.lower().replace(" ", "-"))
        else f"{title}: {variant}"
    )


def ordered(index: int, count: int) -> Style:
    colour = _ORDERED[round(index * (len(_ORDERED) - 1) / max(count - 1, 1))]
    return Style(colour, _MARKERS[index % len(_MARKERS)])


def categories(labels: Sequence[str]) -> dict[str, Style]:
    """Return a style for each of a few labels that are not methods."""
    colours = ("#332288", "#88ccee", "#117733", "#ddcc77", "#cc6677", "#44aa99", "#882255", "#999933", "#aa4499")
    return {label: Style(colours[k % len(colours)], _MARKERS[k % len(_MARKERS)]) for k, label in enumerate(labels)}


class Styles:
    """Gives a method its colour and marker. Baselines are dashed, and the variants of a method share its colour."""

    def __init__(self, methods: Iterable[str]) -> None:
        own = sorted(set(methods) - set(lab.METHODS))
        self._colours = {name: _COLOURS[k % len(_COLOURS)] for k, name in enumerate(sorted(lab.METHODS, key=rank))}
        self._colours |= {name: _OWN_COLOURS[k % len(_OWN_COLOURS)] for k, name in enumerate(own)}
        self._variants: dict[str, list[str]] = {name: [name] for name in self._colours}

    def of(self, variant: str | Keys) -> tuple[str, Style]:
        """Return the label and the style of a variant, given by its name or by the keys of its rows."""
        name = variant if isinstance(variant, str) else variant_name(variant)
        method = name if name in self._colours else method_of(name)
        if name not in (siblings := self._variants[method]):
            siblings.append(name)
        place = list(self._colours).index(method) + siblings.index(name)
        dash = "dotted" if name != method else "dashed" if is_baseline(name) else "solid"
        return plain_name(name), Style(self._colours[method], _MARKERS[place % len(_MARKERS)], dash)
