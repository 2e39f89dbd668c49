"""The report: one HTML file with the figure, the table, the settings and the method."""

from plotly.offline import get_plotlyjs

from trendtube.analysis.result import Result
from trendtube.reports import export, tables, words
from trendtube.reports.figures import style
from trendtube.reports.figures.trend import standalone
from trendtube.reports.templates import render
from trendtube.reports.words.methods import methods
from trendtube.series.settings import LABELS

_MOST_ROWS = 2000


def report(result: Result, file_name: str) -> str:
    query = result.settings.to_query()
    # An upload's id would give every reader of the report the whole file.
    listed = {
        LABELS[name]: "yes" if getattr(result.settings, name) is True else ", ".join(values)
        for name, values in query.items()
        if name not in ("v", "upload")
    }
    notes = (*result.problem.series.notes, *words.cautions(result), *words.remarks(result))
    return render(
        "report.html",
        title=words.title(result, file_name),
        summary=result.problem.series.summary,
        finding=words.finding(result),
        notes=[note.text for note in notes],
        table=tables.segment_table(result, 0, _MOST_ROWS),
        average=words.average_line(result),
        episodes=tables.episode_table(result, _MOST_ROWS),
        projection=tables.projection_table(result, tables.MOST_AHEAD),
        rows_left_out=max(len(result.points) + 1 - _MOST_ROWS, 0),
        method=methods(result),
        settings=listed,
        command=export.command_line(result, file_name),
        figure=standalone(result.finished(), "") | {"config": style.CONFIG | {"responsive": True}},
        plotly=get_plotlyjs(),
    )
