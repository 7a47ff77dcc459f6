import pytest


@pytest.fixture(autouse=True)
def _same_on_every_machine(settings):
    settings.TIME_ZONE = "UTC"
    settings.CURRENCY = "USD"
