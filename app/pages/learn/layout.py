"""How a lesson's words, controls and figures make a screen."""

from collections.abc import Sequence
from typing import Any

from dash import dcc, html

from ..shell import Screen, Source, controls, parts
from .lessons import LESSONS, Lesson


def _words(lesson: Lesson) -> html.Article:
    answer = html.Details([html.Summary("Show the answer"), html.P(lesson.answer)])
    words = [
        html.H2(lesson.question),
        dcc.Markdown(lesson.before, mathjax=True, className="minor"),
        dcc.Markdown(f"$$\n{lesson.equation}\n$$", mathjax=True, className="equation"),
        dcc.Markdown(lesson.after, mathjax=True, className="minor"),
        html.Div([html.P([html.Strong("Try this. "), lesson.exercise]), answer], className="exercise"),
        parts.slot("onward"),
    ]
    return html.Article(words, className="card")


def lesson_screen(
    tab: str, knobs: Sequence[Any], numbers: Sequence[html.Div], figures: Sequence[Any], *sources: Source
) -> Screen:
    """Its tab and its Reset button both remove its keys from the view, which leaves their defaults.

    The first plot among `figures` is the one that the exercise asks about, and gets the most room.
    """
    lesson = LESSONS[tab]
    keys = sorted({key for source in sources for key in source.request.defaults()})
    reset = controls.button(
        "Reset", "Go back to the values that this lesson opens with.", dict.fromkeys(keys), id="lesson-reset"
    )
    body = [
        _words(lesson),
        html.Div([html.Div(knobs), reset], className="card knobs"),
        parts.numbers(*numbers),
        html.Div(figures, className="figures"),
    ]
    title = f"{list(LESSONS).index(tab) + 1} {lesson.title}"
    return Screen(tab, title, lesson.case, [html.Div(body, className="lesson")], sources, fresh_keys=keys)
