from .._kind import Kind
from ._problem import ChangesProblem

KIND = Kind(
    ChangesProblem,
    {name: f"slackwater.scheduling._methods:{name}" for name in ("auto", "exact", "deterministic", "random")},
)
