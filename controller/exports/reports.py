"""The reports for a medical record: an episode's, and a patient's progress."""

from collections.abc import Callable, Sequence

from reportlab.pdfgen.canvas import Canvas

from controller.base.errors import InputError
from controller.base.pdf import PAPERS, render_pdf
from controller.base.tabular import DASH, Table
from controller.base.text import Text, verbatim
from controller.exercises.measures import WORDS
from controller.exercises.registry import title_of
from controller.exercises.result import Detail, Result
from controller.exercises.walking.training_result import TrainingResult
from controller.exports.page import ALERT, FAINT, MARGIN_PT, ROW_PT, Page
from controller.exports.plotting import draw_chart
from controller.exports.report_parts import (
    NOT_REAL,
    draw_head,
    draw_notes,
    figure_of,
    label_of,
)
from controller.exports.subject import Subject
from controller.records.episode_file import EpisodeFile, Heading, Source
from controller.records.episodes import Entry
from controller.records.goals import goal_states, goals_table
from controller.records.history import Episode, History
from controller.records.plans import Goal
from controller.records.progress import Course, course_of
from controller.records.store import Store
from controller.records.trend import HOW_TO_READ, dose, trend

Say = Callable[[Text], str]

_GUTTER_PT = 14.0
_LISTED_VISITS = 12
_ROW_PT = 12.0


def episode_report(
    subject: Subject, result: Result, course: Course | None, paper: str, say: Say
) -> bytes:
    """`course` is the patient's as of this episode."""
    entry = subject.entry
    title = Text("{exercise}: episode {n}", exercise=title_of(result), n=entry.id)

    def begin_page(page: Page) -> None:
        draw_head(page, title, subject.patient, NOT_REAL.get(entry.source), _has_width(result))
        _identity(page, subject)

    def draw(canvas: Canvas) -> None:
        page = Page(canvas, PAPERS[paper], say)
        begin_page(page)
        measured = Text("Measured"), _when(entry)
        duration = Text("Duration"), Text("{seconds:.0f} s", seconds=entry.duration_s)
        sources = [(name, fact) for name, fact in _sources(result, subject.heading).items() if fact]
        page.facts([measured, duration, *sources], 4)
        page.line(_circumstances(Episode(entry, result)), 8.5)
        page.y -= 5
        page.rule(page.y, page.left, page.width)
        page.facts(
            [(label_of(key, page), figure_of(result, key)) for key in result.headline], 5, 15
        )
        draw_notes(page, result)
        _plots_and_table(page, result)
        measures = course.main_measures() if course and course.first else []
        change_pt = _course_height(page, course, measures) if course and measures else 45
        details = result.details()
        for detail in (detail for detail in details if detail.essential):
            _detail(page, detail, change_pt + 40 + _height(page, result.warnings))
        _warnings(page, result.warnings, change_pt)
        page.heading(Text("Change"))
        if course and measures:
            _course(page, course, measures)
        else:
            page.line(Text("There is no earlier episode to compare with."), colour=FAINT)
        for detail in (detail for detail in details if not detail.essential):
            if page.room < _detail_height(detail) + 8 and not detail.chart.empty:
                page.turn()
                begin_page(page)
            _detail(page, detail, 0)

    return render_pdf(say(title), paper, draw)


def progress_report(history: History, store: Store, paper: str, say: Say) -> bytes:
    patient, states = history.patient, goal_states(history)
    not_real = NOT_REAL[Source.SIMULATION] if patient.simulated else None
    courses = [course for name in history.by_exercise if (course := course_of(history, name))]

    def draw_course(page: Page, course: Course) -> None:
        exercise = course.latest.entry.exercise
        title = Text("Progress: {exercise}", exercise=course.title)
        has_width = "step_width_m" in course.measures()

        def make_room(needed_pt: float) -> None:
            if page.room < needed_pt:
                page.turn()
                draw_head(page, title, patient, not_real, has_width)

        draw_head(page, title, patient, not_real, has_width)
        if goals := [state for state in states if state.goal.exercise == exercise]:
            page.heading(Text("Goals"))
            page.y = page.table(goals_table(goals), page.left, page.width, _ROW_PT)
        _trends(page, course, patient.goals, make_room)
        make_room(_course_height(page, course, course.measures()))
        page.heading(Text("Change"))
        _course(page, course, course.measures())
        episodes = course.episodes[-_LISTED_VISITS:]
        make_room(60 + (_ROW_PT + 11) * len(episodes))
        page.heading(Text("The latest episodes"))
        page.y = page.table(_episodes_table(episodes, store), page.left, page.width, _ROW_PT)
        for episode in episodes:
            line = Text("Episode {n}: {words}", n=episode.entry.id, words=_circumstances(episode))
            page.line(line, 7.5, FAINT)
        if omissions := history.omissions():
            page.line(omissions, 8, ALERT)

    def draw(canvas: Canvas) -> None:
        page = Page(canvas, PAPERS[paper], say)
        if not courses:
            draw_head(page, Text("Progress"), patient, not_real)
            page.line(history.why_empty())
        for course in courses:
            draw_course(page, course)
            page.turn()

    return render_pdf(say(Text("Progress")), paper, draw)


def _identity(page: Page, subject: Subject) -> None:
    """Under the footer: which version measured it, and the episode's UUID."""
    version = subject.heading.software if subject.heading else DASH
    text = Text("Measured by treadlab {version} · {uuid}", version=version, uuid=subject.entry.uuid)
    page.write(text, (page.left, MARGIN_PT - 19), 7, FAINT, most_pt=page.width)


def _when(entry: Entry) -> Text | str:
    when = f"{entry.started:%Y-%m-%d %H:%M}"
    if entry.facts.corrected_start:
        return Text("{when} (corrected)", when=when)
    return Text("{when} (date unsure)", when=when) if entry.date_in_doubt else when


def _has_width(result: Result) -> bool:
    trained = isinstance(result, TrainingResult) and result.measure == "width"
    return trained or "step_width_m" in result.figures


def _circumstances(episode: Episode) -> Text:
    """Its conditions, the weight that was supported, and its flags, in one line."""
    line = episode.entry.facts.conditions.summary()
    for part in filter(None, [episode.result.support(), *episode.flags()]):
        line = Text("{first} · {next}", first=line, next=part)
    return line


def _sources(result: Result, heading: Heading | None) -> dict[Text, Text | str | None]:
    """None for what the result does not rest on."""
    calibration = heading.calibration if heading else None
    calibrated: Text | str = Text("uncalibrated") if heading else DASH
    if calibration:
        calibrated = f"{calibration.created:%Y-%m-%d}" if calibration.created else DASH
    return {
        Text("Speed source"): WORDS.get(getattr(result, "speed_source", "")),
        Text("Calibration"): calibrated if result.used_deck else None,
    }


def _plots_and_table(page: Page, result: Result) -> None:
    height, top = 160.0, page.y - 6
    charts, table = result.charts(), result.table()
    if table and not charts:
        page.y = page.table(table, page.left, page.width)
        return
    first_pt = 0.36 * page.width if table or len(charts) > 1 else page.width
    if len(charts) == 2 and not charts[0].on_deck:  # as on the screen
        first_pt = 0.62 * page.width
    left, width = page.left + first_pt + _GUTTER_PT, page.width - first_pt - _GUTTER_PT
    if charts:
        draw_chart(page, charts[0], (page.left, top - height, first_pt, height))
    for place, chart in enumerate(others := charts[1:]):
        each = (height + 4) / len(others)
        draw_chart(page, chart, (left, top + 4 - each * (place + 1), width, each - 4))
    if others:
        page.y = top - height
        page.y = page.table(table, page.left, page.width) if table else page.y
    else:
        row_pt = min(1.6 * ROW_PT, height / (len(table.rows) + 2)) if table else 0
        page.y = min(top - height, page.table(table, left, width, row_pt) if table else top)


def _warnings(page: Page, warnings: list[Text], kept_pt: float) -> None:
    page.heading(Text("Warnings"))
    if not warnings:
        page.line(Text("None."), colour=FAINT)
    for shown, warning in enumerate(warnings):
        if shown and page.room - kept_pt < 11 * (len(page.wrapped(warning, 8)) + 1):
            page.line(
                Text("And {n} more, which episode.json lists.", n=len(warnings) - shown), 8, ALERT
            )
            return
        page.line(warning, 8, ALERT)


def _detail_height(detail: Detail) -> float:
    return max(90, 12.5 * (len(detail.table.rows) + 3))


def _detail(page: Page, detail: Detail, kept_pt: float) -> None:
    """Only where the page has room for it, beside the `kept_pt` that what follows will need."""
    height = _detail_height(detail)
    if page.room - kept_pt < height + 8:
        if detail.essential and detail.table.footnote:
            page.line(detail.table.footnote, 7.5, FAINT)
        return
    if page.room - kept_pt >= height + 26:
        page.heading(detail.title)
    else:
        page.y -= 8
    draw_chart(page, detail.chart, (page.left, page.y - height, 0.36 * page.width, height))
    end = page.table(detail.table, page.left + 0.39 * page.width, 0.61 * page.width, 12.5)
    page.y = min(end, page.y - height)


def _height(page: Page, lines: Sequence[Text]) -> float:
    return 10.2 * sum(len(page.wrapped(line, 7.5)) for line in lines)


def _course_height(page: Page, course: Course, measures: Sequence[str]) -> float:
    rows = course.table(measures).rows
    return 66 + _ROW_PT * len(rows) + _height(page, course.words(measures))


def _course(page: Page, course: Course, measures: Sequence[str]) -> None:
    page.y = page.table(course.table(measures), page.left, page.width, _ROW_PT)
    for line in course.words(measures):
        if page.room < _height(page, [line]):
            page.turn()
        page.line(line, 7.5)


def _trends(
    page: Page, course: Course, goals: Sequence[Goal], make_room: Callable[[float], None]
) -> None:
    width, height = (page.width - 2 * _GUTTER_PT) / 3, 92.0
    charts = [trend(course.having(measure), measure, goals) for measure in course.measures()]
    for place, chart in enumerate(filter(None, [dose(course), *charts])):
        if place % 3 == 0:
            make_room(height + 30)
            page.y -= height + 6
        box = page.left + place % 3 * (width + _GUTTER_PT), page.y, width, height
        draw_chart(page, chart, box)
    page.line(HOW_TO_READ, 7.5, FAINT)


def _episodes_table(episodes: Sequence[Episode], store: Store) -> Table:
    sources = []
    for episode in episodes:
        try:
            heading = EpisodeFile(store.path(episode.entry.id)).heading()
        except InputError:
            heading = None
        version = verbatim(heading.software if heading else DASH)
        sources.append(_sources(episode.result, heading) | {Text("Version"): version})
    columns = [name for name in sources[0] if any(each[name] for each in sources)]
    rows = []
    for episode, each in zip(episodes, sources, strict=True):
        entry, warnings = episode.entry, str(len(episode.result.warnings))
        name = Text("{when}, episode {n}", when=_when(entry), n=entry.id)
        cells = [each[column] or DASH for column in columns]
        rows.append((name, [f"{entry.duration_s:.0f}", *cells, warnings]))
    headings = [Text("Duration (s)"), *columns, Text("Warnings")]
    return Table(headings, rows, Text("Each episode's own report gives its warnings."))
