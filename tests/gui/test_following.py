from tbgui.gui.uncertainty import following
from tbgui.gui.uncertainty.following import Follower
from tests.gui.user import wait_until


def test_no_moment_passes_with_an_old_result_in_view_and_no_job_under_way(user, monkeypatch):
    monkeypatch.setattr(following, "_QUICK", 600)
    page, shown, at_rest = user.window.page, [], []
    jobs, follower = user.window.jobs, Follower(page, "tried")
    follower.start("kind", lambda: 0, shown.append)
    wait_until(lambda: shown)

    def note():
        if not jobs.active(page.job_prefix + "tried"):
            at_rest.append(shown[-1])

    for value in (1, 2, 3):
        follower.start("kind", lambda value=value: value, shown.append)
    jobs.changed.connect(note)
    wait_until(lambda: jobs.is_quiet)
    jobs.changed.disconnect(note)
    assert shown == [0, 1, 3] and set(at_rest) == {3}
