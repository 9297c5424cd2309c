import pytest

from support.results import Bench, PlayedWorker, helix, result_of
from ufo_ide.engine.protocol import Action, Job
from ufo_ide.reports.record import Record
from ufo_ide.tui.results.viewer import Viewer

JOB = Job(Action.RUN, "model.ufo")


@pytest.mark.parametrize(
    ("wish", "result", "title", "charts"),
    [
        ("GRAPH", result_of(terms=[1, 2], observations=[1, 3]), "Approximating functions", 2),
        ("GRAPH", helix(4), "Y(1) Y(2) Y(3)", 1),
        ("HIL", result_of([1, 2, 3]), "turn -30°", 1),
        ("MAP", result_of([1, 2, 3], options={"MAP": "EXTENDED"}), "F, l", 3),
    ],
)
async def test_the_wished_picture_opens_without_a_question(wish, result, title, charts):
    worker = PlayedWorker()
    worker.load(result, [])
    app = Viewer(JOB, {wish: "YES", "ISO": "NO"}, worker)
    async with app.run_test() as pilot:
        viewer = Bench(pilot, app.session)
        await viewer.until(lambda: viewer.screen)
        drawn = await viewer.drawn()
        assert title in drawn[0].title and len(drawn) == charts
    assert app.record.result is result and worker.closed


async def test_an_error_ends_the_viewer_at_once():
    worker = PlayedWorker()
    worker.load(result_of(), record=Record("model.ufo", "error"))
    app = Viewer(JOB, {"DISPLAY": "YES"}, worker)
    await app.run_async(headless=True)
    assert app.record.status == "error" and worker.closed
