"""The editor knows a kind of input only through the table, and results by their names."""

from pathlib import Path

import pytest
from pygments.lexers import get_lexer_by_name

from solvers.names import Names
from support import targets_kind
from support.environment import environment
from support.results import bench, helix, result_of
from ufo_ide.inputs import table
from ufo_ide.inputs.language import Completions, HelpEntry, Language, Suggestion, Template
from ufo_ide.tui.editor.highlighting import syntax_spans
from ufo_ide.tui.results.questions import Indexing

BOX = "want width 3\nwant height 2\nlimit girth 3\n"
WANT = HelpEntry("want", "statement", "Gives a variable its target.")


class TargetsLanguage(Language):
    lexer = get_lexer_by_name("python")

    def completions(self, before, lines, is_asked):
        is_begun = before and "want".startswith(before)
        return Completions(before, [Suggestion("want", WANT.help, " ")] if is_begun else [])

    def help_at(self, line, column):
        return WANT if line.startswith("want") else None

    def templates(self):
        return [Template("Targets for a box", "", BOX)]


@pytest.fixture
def kind(monkeypatch, tmp_path_factory):
    targets_kind.register(monkeypatch, tmp_path_factory.mktemp("site"))
    table._loaded.cache_clear()
    yield table.kind_of("a.targets")
    table._loaded.cache_clear()


async def test_a_kind_with_no_language_is_edited_checked_and_solved(kind):
    Path("box.targets").write_text(BOX)
    async with environment("box.targets", check_while_typing=True) as user:
        await user.type("$SET(A)\nx[1]")
        assert user.text == "$SET(A)\nx[1]" + BOX and not user.ide.completion.display
        await user.sees("expected want, limit or decay")
        await user.press("left", "ctrl+right_square_bracket")
        assert user.cursor == (1, 1)
        await user.press("ctrl+underscore")
        assert user.text.startswith("$SET(A)\n# x[1]")
        user.ide.buffer.put_everything(BOX)
        assert "does not take" in (await user.runs("alt+9")).diagnostics[0].message
        assert (await user.runs("alt+1")).result.x == pytest.approx([2, 1])
        await user.sees("Converged", "width", "height")
    assert [each.name for each in Path().iterdir()] == ["box.targets"]


async def test_its_language_gives_templates_completions_help_and_colours(kind, monkeypatch):
    monkeypatch.setattr(kind, "language", TargetsLanguage)
    async with environment() as user:
        await user.press("ctrl+n", *"Targets", "enter")
        await user.sees("noname1.targets")
        await user.press("w", "a", "tab")
        assert user.text == "want " + BOX
        await user.press("f1")
        await user.sees("want (statement)")
        await user.press("escape", "f2", *"box", "enter")
        await user.until(Path("box.targets").exists)
        palette = user.app.palette
        spans = syntax_spans("want a 3.5", palette, user.ide.buffer.syntax)
        assert spans == [(7, 10, palette.syntax["number"])]


async def test_variables_are_chosen_by_name():
    async with bench() as ide:
        await ide.play(result_of([1, 2, 3], names=Names(x=["a", "send[north,a]", "rate"])))
        await ide.press("v", "j")
        await ide.answer(*"rate")
        assert ide.screen.pane.row == 2
        await ide.press("m")
        await ide.shows("send[north,a]")
        await ide.answer(*"rate")
        [chart] = await ide.drawn()
        assert (chart.x.label, chart.y.label) == ("rate", "send[north,a]")


async def test_states_are_chosen_by_name():
    async with bench() as ide:
        result = helix()
        result.names = Names(states=["u", "v[1,2]", "w"])
        await ide.play(result, [])
        await ide.press("v", "g")
        await ide.shows("u v[1,2]")
        await ide.answer(*"3,v[1,2]")
        [chart] = await ide.drawn()
        assert (chart.x.label, chart.y.label) == ("w", "v[1,2]")


def test_every_name_is_proposed_in_a_form_that_reads_back():
    things = Indexing(5, ["rate", "3", "two words", "\x1b[2J", "a[New York,2]"])
    assert [things.spell(each) for each in range(5)] == ["rate", "2", "3", "4", "a[New York,2]"]
    assert [things.parse(things.spell(each)) for each in range(5)] == list(range(5))
    with pytest.raises(ValueError, match="did you mean rate"):
        things.parse("rat")


async def test_a_description_is_one_locked_tab_from_which_its_input_runs(kind):
    Path("box.targets").write_text(BOX)
    async with environment("box.targets") as user:
        for _ in range(2):
            await user.ide.show_description(user.ide.editors.buffers[0], "2 variables")
        await user.sees("box.targets as read", "2 variables", "Read only")
        await user.type("x")
        assert [each.text for each in user.ide.editors.buffers] == [BOX, "2 variables"]
        assert (await user.runs("alt+1")).result.x == pytest.approx([2, 1])


async def test_debug_starts_a_kind_with_no_debugger_paused(kind):
    Path("box.targets").write_text(BOX)
    async with environment("box.targets") as user:
        await user.press("alt+2")
        await user.sees("Paused")
        await user.press("space")
        await user.sees("Converged")
