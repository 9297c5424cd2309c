"""The page that a newcomer sees first shows the answer, in the words of the input."""

from support.environment import environment


async def test_a_linear_program_lists_its_variables_in_place_of_an_empty_chart():
    async with environment() as user:
        await user.runs("down", "down", "down", "f5")
        await user.sees("diet.mod", "buy[oats]", "buy[peanuts]", "iterations")
        assert not user.app.screen.pane.chart.display
        await user.press("d")
        await user.sees("Constraints")
        assert "Specification" not in user.app.screen.pane.summary_view.sheet.sections
        await user.press("o")
        await user.sees(" CLASS ")


async def test_the_graph_of_a_simulation_is_the_one_on_its_first_page():
    async with environment() as user:
        await user.type("time t from 0 to 9\nu' = v\nv' = -u\nu(0) = 1\nv(0) = 0\n")
        await user.runs("f5")
        await user.sees("Final  Values  All rows")
        await user.press("g")
        await user.sees("Q Back", "t →", "── u", "── v")
        await user.press("l")
        await user.sees("L Linear y")
        await user.press("q", "v", "g")
        await user.sees("Q Back", "u →")
