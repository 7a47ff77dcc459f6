"""Request bodies, read by the same rules and limits as a problem file."""

from collections.abc import Mapping
from typing import IO, Any

from django.utils.translation import gettext as _
from rest_framework.exceptions import ParseError
from rest_framework.parsers import JSONParser

import slackwater


class LimitedJSONParser(JSONParser):
    def parse(
        self, stream: IO[Any], media_type: str | None = None, parser_context: Mapping[str, Any] | None = None
    ) -> Any:
        try:
            return slackwater.read_problem(stream)
        except slackwater.ProblemError as error:
            raise ParseError(_("Request body: %s.") % error) from None
