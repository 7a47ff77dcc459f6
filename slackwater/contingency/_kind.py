"""The kind `contingency` and its methods."""

from .._kind import Kind
from ._problem import ContingencyProblem

KIND = Kind(
    ContingencyProblem,
    {
        "auto": "slackwater.contingency._auto:auto",
        "exact": "slackwater.contingency._exact:exact",
        "greedy": "slackwater.contingency._baselines:greedy",
        "procedure": "slackwater.contingency._baselines:procedure",
        "procedure_greedy": "slackwater.contingency._baselines:procedure_greedy",
    },
)
