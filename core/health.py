"""`/healthz`: whether this web process can reach its two servers."""

from celery import current_app
from django.db import Error, connection
from django.http import HttpRequest, JsonResponse
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_safe
from kombu.exceptions import OperationalError


@never_cache
@require_safe
def healthz(request: HttpRequest) -> JsonResponse:
    """Only the database decides the status code: without the broker, writes are still taken and runs wait."""
    database, broker = _database_answers(), _broker_answers()
    status = "ok" if database and broker else "degraded" if database else "down"
    return JsonResponse({"status": status, "database": database, "broker": broker}, status=200 if database else 503)


def _database_answers() -> bool:
    try:
        with connection.cursor() as cursor:
            cursor.execute("SELECT 1")
    except Error:
        return False
    return True


def _broker_answers() -> bool:
    try:
        with current_app.connection_for_write() as broker:
            broker.ensure_connection(max_retries=0)
    except OperationalError:
        return False
    return True
