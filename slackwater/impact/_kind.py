from .._kind import Kind
from ._problem import ImpactProblem

KIND = Kind(
    ImpactProblem, {"auto": "slackwater.impact._report:report", "simulate": "slackwater.impact._simulation:simulate"}
)
