"""The report on many series: one HTML file with no script, whose drawings are its own."""

import re
from collections.abc import Sequence

import numpy as np

from trendtube.analysis.panels.panel import Panel, name_of
from trendtube.analysis.thresholds import is_time
from trendtube.errors import Note
from trendtube.reports.formats import chance
from trendtube.reports.many.cards import Card
from trendtube.reports.many.notes import NoteGroups
from trendtube.reports.many.rows import Summary
from trendtube.reports.templates import render
from trendtube.spelling import command, flags


def report(panel: Panel, cards: Sequence[Card], file_name: str) -> str:
    """The clearest series come first."""
    summary, timeline = Summary([card["row"] for card in cards]), panel.timeline
    counts, tally = np.zeros((2, len(timeline.labels)), np.int64), NoteGroups()
    shown, failures = [], []
    for k, (name, card) in enumerate(zip(map(name_of, panel.labels), cards, strict=True)):
        if "error" in card["row"]:
            failures.append((name, card["row"]["error"]))
            continue
        clear, row = summary.clear_changes(k), summary.row(k)
        for up, place, is_clear in zip(card["ups"], card["bins"], clear, strict=True):
            counts[int(not up), place] += is_clear
        lead = "intervention_" * bool(summary.effects.tested)
        tests = {"p": row[f"{lead}p_value"], "is_clear": row[f"{lead}clear"], "solid": clear}
        shown.append(card | tests | {"name": name})
        tally.add(name, (Note(note["text"]) for note in card["notes"]))
    return render(
        "many/report.html",
        title=title(panel, file_name),
        understood=panel.understood.text,
        verdicts=summary.verdicts,
        question=question(panel),
        timeline=timeline,
        counts=counts.tolist(),
        tallest=max(int(counts.max()), 1),
        cards=sorted(shown, key=lambda card: 1 if card["p"] is None else card["p"]),
        failures=failures,
        notes=[note.text for note in tally.summed_up(len(shown))],
        command=command_line(panel, file_name),
        chance=chance,
    )


def title(panel: Panel, file_name: str) -> str:
    series = panel.first.series
    chosen = [text.partition("=")[2] for text in panel.settings.where]
    what = "every column" if panel.each_column else series.name
    return " · ".join([file_name, *(value for value in chosen if value not in ("", "*")), what])


def question(panel: Panel) -> str:
    return "When did they change?" if is_time(panel.first.series.axis) else "Where do they change?"


def file_stem(file_name: str) -> str:
    return "-".join([*re.findall(r"[^\W_]+", file_name.rsplit(".", 1)[0][:60]), "all"])


def command_line(panel: Panel, file_name: str) -> str:
    settings = panel.settings
    query = settings.query_of("file", "data", "fit", "best")
    query |= {"method": [settings.method]} if settings.lam is not None else {}
    query |= {"per": [settings.per]} if settings.per else {}
    by = [word for name in panel.by for word in _by(name)] + ["--each-column"] * panel.each_column
    file = f"./{file_name}" if file_name.startswith("-") else file_name
    return command(["trendtube", "fit", file, *by, *flags(query), "--format", "summary"])


def _by(name: str) -> list[str]:
    return [f"--by={name}"] if name.startswith("-") else ["--by", name]
