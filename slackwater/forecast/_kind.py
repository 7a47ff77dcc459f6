from .._kind import Kind
from ._problem import ForecastProblem

KIND = Kind(
    ForecastProblem,
    {"auto": "slackwater.forecast._auto:auto", "last_week": "slackwater.forecast._last_week:last_week"},
)
