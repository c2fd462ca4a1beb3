import pytest

from tbgui.model.library import builtin
from tbgui.project.archive import project_from_bytes, project_to_bytes
from tbgui.project.editing.comments import comments_of, with_comments
from tbgui.project.editing.edits import model_as_text, text_for, typed
from tbgui.project.editing.ownership import copy_of
from tbgui.project.project import Project


@pytest.mark.parametrize("form", ["equations", "file"])
def test_comments_outlive_saving_and_an_edit_elsewhere(form):
    model = copy_of(builtin("ethiopia"))
    lines = model_as_text(model, form).split("\n")
    place = next(index for index, line in enumerate(lines) if line.startswith("beta ="))
    lines[place] = f"# From table 2\n{lines[place]}  # per person"
    text = "\n".join(lines) + "# To do: HIV\n"
    project = project_from_bytes(project_to_bytes(typed(Project(model), model, form, text).project))
    assert text_for(project, model, form) == text

    edited = model.with_values({"beta": 2e-7})
    anew = text_for(project, edited, form)
    after = anew.split("# From table 2\n")[1].split("\n")[0]
    assert after.startswith("beta =") and "2e-07" in after and after.endswith("  # per person")
    assert anew.endswith("# To do: HIV\n") and len(comments_of(anew, form)) == len(comments_of(text, form))
    assert typed(project, edited, form, anew).project is project


def test_a_comment_whose_line_has_gone_is_kept_and_a_hash_in_quotes_is_none():
    old = 'name = "No. #1"\n[a]\nx = 1 # gone\n[b]\nx = """\n# text\n""" # kept\ny = 2 # last\n'
    assert comments_of(old, "file") == ["# gone", "# kept", "# last"]
    assert comments_of(with_comments("[b]\nx = 3\n", old, "file"), "file") == ["# gone", "# kept", "# last"]


def test_a_comment_follows_an_equation_however_it_was_written():
    carried = with_comments("dS/dt = -k * S\nk = 1\n", "S' = -kS % decay\nk = 1", "equations")
    assert carried == "dS/dt = -k * S  # decay\nk = 1\n"
