from datetime import timedelta

import pytest
from django.core.exceptions import ImproperlyConfigured

from config import environment
from core import wording


@pytest.mark.parametrize(
    ("value", "read", "expected"),
    [
        ("Mars/Olympus", environment.time_zone, "a time zone"),
        ("euros", lambda name: environment.currency(name, "USD"), "a three-letter currency code"),
        ("-1", lambda name: environment.whole_number(name, 1), "a whole number"),
        ("7", lambda name: environment.whole_number(name, 15, dividing=60), "a divisor of 60"),
        ("maybe", lambda name: environment.choice(name, "apply", "advise"), "apply or advise"),
    ],
)
def test_a_wrong_setting_is_refused_by_name(monkeypatch, value, read, expected):
    monkeypatch.setenv("SLACKWATER_EXAMPLE", value)
    with pytest.raises(ImproperlyConfigured, match=f"SLACKWATER_EXAMPLE should be {expected}"):
        read("SLACKWATER_EXAMPLE")


@pytest.mark.parametrize(
    ("currency", "amount", "text"),
    [("USD", 1234.56, "$1,235"), ("EUR", -8.25, "−€8.25"), ("CHF", 7, "CHF 7"), ("USD", -0.001, "$0")],
)
def test_money_is_in_the_installations_currency(settings, currency, amount, text):
    settings.CURRENCY = currency
    assert wording.money(amount) == text


@pytest.mark.parametrize(("minutes", "text"), [(0, "0 min"), (59.9, "1 h"), (-90, "1 h 30 min"), (2190, "37 h")])
def test_durations_are_in_hours_and_minutes(minutes, text):
    assert wording.duration(timedelta(minutes=minutes)) == text


def test_users_text_cannot_steer_a_terminal():
    assert wording.one_line("a\x1b[2J\nb" + "c" * 20, 10) == "a [2J bcc…"
