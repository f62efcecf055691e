"""A run as one page that needs no other file."""

import base64
from functools import partial
from pathlib import Path

from django.contrib.staticfiles import finders
from django.template.loader import render_to_string

from labeling.results.display import matrix, protocol_sections, settings_of
from labeling.results.exports.figures import draw_statistics, rendered
from labeling.results.reading import Results
from labeling.results.reviewing import participant_rows
from labeling.results.statistics_display import shown
from labeling.results.status import standing

_STYLES = ("base", "components", "charts", "results", "matrix", "report")


def report_html(results: Results) -> str:
    run, sections = results.run, protocol_sections(results)
    for section in sections:
        if (name := section["name"]) in results.scored:
            section["learning"] = results.scored[name]["learning"]
            section["rows"] = participant_rows(results, name)
    headline = results.protocol(None)
    statistics = shown(run.statistics or {}, run.scheme)
    figure = rendered(partial(draw_statistics, statistics=statistics), "svg", simulated=run.study.simulated)
    context = {
        "statistics": statistics,
        "statistics_svg": base64.b64encode(figure).decode(),
        "excluded": run.choices["excluded"],
        "styles": "\n".join(Path(str(finders.find(f"css/{name}.css"))).read_text("utf-8") for name in _STYLES),
        "printed": True,
        "study": run.study,
        "run": run,
        "standing": standing(run),
        "results": results,
        "sections": sections,
        "headline": headline,
        "by_attribute": [
            (attribute, [matrix(results, headline, group) for group in results.groups(headline, attribute)[1:]])
            for attribute in results.attributes
            if len(results.groups(headline, attribute)) <= 7
        ],
        "settings": settings_of(run),
        "unusable": run.drives.exclude(unusable="").defer("onsets"),
    }
    return render_to_string("results/report.html", context)
