import json

import pytest

DECAY = """
format = 1
compartments.X = { initial = 1000 }
compartments.Y = { initial = 500 }
parameters.k = { value = 0.1, unit = "1/year" }
parameters.j = { value = 0.2, unit = "1/year" }
parameters.share = { value = 1, unit = "proportion" }
parameters.dummy = { value = 1 }
flows = [{ from = "X", rate = "k * share * X" }, { from = "Y", rate = "j * Y" }]
outputs.incidence = "k * share * X"
"""
SIS = """
format = 1
compartments.S = { initial = 990 }
compartments.I = { initial = 10, infected = true }
parameters.beta = { value = 2, unit = "1/year" }
parameters.r = { value = 1, unit = "1/year" }
flows = [
    { from = "S", to = "I", rate = "beta * S * I / N", kind = "infection" },
    { from = "I", to = "S", rate = "r * I" },
]
"""
ISHIGAMI = """
format = 1
compartments.X = { initial = 100 }
parameters = { a = 1, b = 1, c = 1, dummy = 1 }
flows = [{ to = "X", rate = "20 + sin(a) + 7 * sin(b)^2 + 0.1 * c^4 * sin(a)" }]
"""
DOSES = """
format = 1
compartments.S = { initial = 1000 }
parameters = { doses = { value = 10, unit = "people/year" }, dummy = 1 }
flows = [{ from = "S", rate = "doses" }]
"""


@pytest.fixture
def source(tmp_path):
    """`source("decay")` gives the path of a model whose results have closed forms."""

    def write(name):
        path = tmp_path / f"{name}.toml"
        path.write_text({"decay": DECAY, "sis": SIS, "ishigami": ISHIGAMI, "doses": DOSES}[name])
        return path

    return write


@pytest.fixture
def vary(cli, source):
    """`vary("decay", "--output X", k="uniform(0,1)")` gives the command's result, with its JSON as `data`."""

    def call(name, options, **distributions):
        words = [word for pair in distributions.items() for word in ("--vary", "=".join(pair))]
        result = cli("vary", source(name), *words, *options.split(), "--json")
        result.data = json.loads(result.out) if result.status == 0 else None
        return result

    return call
