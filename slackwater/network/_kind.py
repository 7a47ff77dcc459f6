"""The kind `network` and its methods."""

from .._kind import Kind
from ._problem import NetworkProblem

KIND = Kind(
    NetworkProblem,
    {
        "auto": "slackwater.network._methods:auto",
        "exact": "slackwater.network._methods:exact",
        "greedy": "slackwater.network._methods:greedy",
    },
)
