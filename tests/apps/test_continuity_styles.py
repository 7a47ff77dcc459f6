import re
from pathlib import Path


def test_no_class_is_also_defined_by_another_app_since_every_page_loads_all_styles():
    sheets = Path(__file__).parents[2].glob("*/static/slackwater/*.css")
    defined = {sheet.stem: set(re.findall(r"^(\.sw-[\w-]+) \{", sheet.read_text(), re.MULTILINE)) for sheet in sheets}
    own = defined.pop("continuity")
    assert ".sw-matrix" in own
    assert own & set().union(*defined.values()) == set()
