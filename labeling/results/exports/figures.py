"""A run's figures for print. Matplotlib is imported on first use, which keeps the idle web process small."""

import io
import math
import textwrap
import threading
import warnings
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from django.http import Http404, HttpResponse

from labeling.results.display import share
from labeling.results.downloads import download
from labeling.results.reading import Group, Json, Results
from labeling.studies.models import Study

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

INK, MUTED, ACCENT = "#1a1f28", "#555e6d", "#0b5c8f"
FORMATS = ("svg", "png")
MOST_PANELS = 24

_STYLE: Any = {
    "font.size": 9,
    "text.color": INK,
    "text.parse_math": False,
    "svg.fonttype": "none",
    "svg.hashsalt": "wakemark",
    "axes.spines.top": False,
    "axes.spines.right": False,
}
# Matplotlib's settings and font cache are shared by all threads.
_drawing = threading.Lock()


def rendered(draw: Callable[["Figure"], None], extension: str, *, simulated: bool) -> bytes:
    from matplotlib import rc_context
    from matplotlib.figure import Figure

    content = io.BytesIO()
    with _drawing, rc_context(_STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        figure = Figure(layout="constrained")
        draw(figure)
        if simulated:
            figure.supxlabel("Simulated data", x=0.99, ha="right", fontsize=8, color=MUTED)
        figure.savefig(content, format=extension, dpi=300, metadata={"Date": None} if extension == "svg" else None)
    return content.getvalue()


def figure_download(draw: Callable[["Figure"], None], name: str, extension: str, study: Study) -> HttpResponse:
    if extension not in FORMATS:
        raise Http404
    return download(rendered(draw, extension, simulated=study.simulated), name, extension)


def draw_scores(figure: "Figure", results: Results) -> None:
    """Each protocol's balanced accuracy with its interval, beside chance and the time-only model."""
    scored = results.scored
    figure.set_size_inches(6.5, 1.3 + 0.5 * len(scored))
    axes = figure.subplots()
    for row, result in enumerate(scored.values()):
        if result["interval"]:
            axes.plot([100 * limit for limit in result["interval"]], [row, row], color=ACCENT, clip_on=False)
    for key, label, look in (
        ("balanced_accuracy", "Model, with 95% interval", {"marker": "o", "color": ACCENT}),
        ("chance", "Chance", {"marker": "|", "color": INK, "markersize": 14}),
        ("time_only", "Time only", {"marker": "D", "color": MUTED, "fillstyle": "none"}),
    ):
        values = [math.nan if result[key] is None else 100 * result[key] for result in scored.values()]
        style: dict[str, Any] = {"linestyle": "", "label": label, "clip_on": False, **look}
        axes.plot(values, range(len(scored)), **style)
    axes.set(xlim=(0, 100), ylim=(len(scored) - 0.5, -0.5), xlabel="Balanced accuracy (%)")
    axes.set_yticks(range(len(scored)), list(scored))
    figure.legend(loc="outside upper center", ncols=3, frameon=False)


def draw_matrices(figure: "Figure", results: Results, protocol: str, attribute: str | None, learning: bool) -> None:
    groups = [group for group in results.groups(protocol, attribute) if group.scores(learning)]
    shown, labels = groups[:MOST_PANELS], [textwrap.fill(state.label, 12) for state in results.scheme.states]
    across, side = min(3, len(shown)), 1.5 + 0.65 * len(labels)
    down = math.ceil(len(shown) / across)
    figure.set_size_inches(across * (side + 0.2), down * side + 0.5)
    for index, group in enumerate(shown):
        _draw_matrix(figure.add_subplot(down, across, index + 1), group, labels, learning)
    cut = f", first {len(shown)} of {len(groups)} groups" if len(shown) < len(groups) else ""
    figure.suptitle(f"Protocol {protocol}, {'learning' if learning else 'test'} set{cut}", fontsize=10)


def draw_statistics(figure: "Figure", statistics: Json) -> None:
    """Each measure's mean and standard error by state, with its Tukey letters."""
    states = statistics["states"]
    figure.set_size_inches(3 * (0.9 + 0.65 * len(states)) + 0.5, 4.8)
    figure.suptitle(f"{statistics['normalisation']}: mean and standard error, with Tukey letters", fontsize=10)
    for axes, measure in zip(figure.subplots(2, 3).flat, statistics["measures"], strict=True):
        for at, (state, cell) in enumerate(zip(states, measure["cells"], strict=True)):
            if cell["mean"] is not None:
                axes.errorbar(at, cell["mean"], cell["se"], fmt="o", color=state["colour"], ecolor=INK, capsize=3)
                axes.annotate(cell["letters"], (at, cell["mean"]), (7, -3), textcoords="offset points")
        axes.set_title(measure["heading"], fontsize=9, loc="left")
        axes.set_xlim(-0.5, len(states) - 0.5)
        axes.set_xticks(range(len(states)), [textwrap.fill(state["label"], 12) for state in states], fontsize=8)


def _draw_matrix(axes: "Axes", group: Group, labels: list[str], learning: bool) -> None:
    scores = group.scores(learning)
    assert scores is not None
    alone = len(group.participants) == 1
    shares = [[count / (sum(row) or 1) for count in row] for row in scores["confusion"]]
    edges = [at - 0.5 for at in range(len(labels) + 1)]
    axes.pcolormesh(edges, edges, shares, cmap="Blues", vmin=0, vmax=1.1, edgecolors="white")
    for y, row in enumerate(scores["confusion"]):
        if not any(row):
            axes.text((len(row) - 1) / 2, y, "no windows", ha="center", va="center", color=MUTED)
        for x, count in enumerate(row if any(row) else ()):
            text = f"{count}" if alone else f"{count}\n{share(shares[y][x])}"
            axes.text(x, y, text, ha="center", va="center", color="white" if shares[y][x] > 0.65 else INK)
    axes.set(ylim=(edges[-1], edges[0]), xlabel="Predicted", ylabel="Actual", aspect="equal", frame_on=False)
    axes.set_xticks(range(len(labels)), labels, fontsize=8)
    axes.set_yticks(range(len(labels)), labels, fontsize=8)
    axes.tick_params(length=0)
    score = scores["balanced_accuracy"]
    detail = f"n = {len(group.participants)}" + ("" if score is None else f", balanced accuracy {score:.1%}")
    axes.set_title(f"{_printable(group.title)}\n{'one person only' if alone else detail}", fontsize=9)


def _printable(name: str) -> str:
    """Short enough for a title, and without the control characters that XML forbids."""
    text = "".join(character if character.isprintable() else " " for character in name)
    return text if len(text) <= 36 else f"{text[:35]}…"
