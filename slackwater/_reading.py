"""JSON text to plain data, refusing what would otherwise be misread in silence."""

import json
import re
from collections import Counter
from typing import IO, Any

from ._errors import ProblemError
from ._limits import NESTING, PROBLEM_BYTES

_SURROGATE_ESCAPE = re.compile(r"\\ud[89a-f]", re.IGNORECASE)


def read_problem(file: IO[bytes]) -> Any:
    """Read JSON in UTF-8, UTF-16 or UTF-32, with or without a byte-order mark, from a binary file."""
    data = file.read(PROBLEM_BYTES.value + 1)
    PROBLEM_BYTES.check(len(data))
    if not data.strip():
        raise ProblemError("is empty; expected a JSON object")
    try:
        text = data.decode(json.detect_encoding(data))
        document = json.loads(text, object_pairs_hook=_without_repeated_keys)
        if _SURROGATE_ESCAPE.search(text):
            json.dumps(document, ensure_ascii=False).encode()
    except UnicodeEncodeError:
        raise ProblemError("holds a \\u escape that is only half of a character") from None
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise ProblemError(f"line {line} is not Unicode text; save the file as UTF-8") from None
    except json.JSONDecodeError as error:
        raise ProblemError(f"not valid JSON at line {error.lineno}, column {error.colno}: {error.msg}") from None
    except RecursionError:
        NESTING.check(NESTING.value + 1)
        raise
    except ProblemError:
        raise
    except ValueError:
        raise ProblemError("holds a number with too many digits") from None
    NESTING.check(_depth(document))
    return document


def _without_repeated_keys(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    fields = dict(pairs)
    if len(fields) < len(pairs):
        [(key, _)] = Counter(key for key, _ in pairs).most_common(1)
        raise ProblemError(f"the field {key!r} is given twice in one object")
    return fields


def _depth(document: Any) -> int:
    depth, level = 0, [document]
    while level := [value for value in level if isinstance(value, dict | list)]:
        depth += 1
        level = [child for value in level for child in (value.values() if isinstance(value, dict) else value)]
    return depth
