from tbgui.simulation.run import simulate


def test_it_opens_on_a_solved_model(user):
    page = user.window.page
    assert len(page.charts.views) >= 4
    assert page.solved.states.tolist() == simulate(user.project.model).states.tolist()
