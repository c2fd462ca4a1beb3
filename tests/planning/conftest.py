import pytest

# Active TB with a steady inflow, whose every figure can be worked out by hand.
INTERVENTIONS = """
[outputs]
incidence = "onset"
deaths = "d * I"
notifications = "r * I"
prevalence = "I"

[interventions.finding]
label = "Case finding"
present = "r / (r + d + cure + mu)"
sets = { r = "coverage / (1 - coverage) * (d + cure + mu)" }
reached = "200 * r_added * I"
treated = "r_added * I"
cost_reached = 1
cost_treated = 10
limit = 0.99

[interventions.prevention]
label = "Prevention"
sets = { onset = "onset * (1 - coverage * effect)" }
effect = { value = 0.5, distribution = "uniform(0.4, 0.6)" }
reached = "extra * 10000"
cost_reached = 20
"""


@pytest.fixture(scope="session")
def clinic(make_model):
    rates = {"d": 0.143, "cure": 0.19, "mu": 0.016, "r": 0.349}
    return make_model(
        {"I": 1000 / 0.698, "others": 1e6},
        [("", "I", "onset"), ("I", "others", "(r + d + cure + mu) * I"), ("others", "", "onset")],
        {"onset": 1000} | {name: f'{{ value = {rate}, unit = "1/year" }}' for name, rate in rates.items()},
        tail="[time]\nstart = 2015\nend = 2036\n" + INTERVENTIONS,
    )
