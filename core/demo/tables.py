"""Each app keeps its share of the demo in CSV files beside its generator. These turn them into rows."""

import csv
from collections.abc import Iterable, Mapping
from importlib.resources import files
from typing import Any, TypeVar

from django.db import connection, models

from core.models import Named

SOURCE = "demo"

Row = dict[str, str]
N = TypeVar("N", bound=Named)


def read(package: str, table: str) -> list[Row]:
    text = files(package).joinpath(f"{table}.csv").read_text(encoding="utf-8")
    return list(csv.DictReader(text.splitlines(), restval=""))


def split(cell: str, separator: str = ";") -> list[str]:
    return [part.strip() for part in cell.split(separator) if part]


def pick(row: Row, *columns: str) -> dict[str, Any]:
    """These cells as values of the fields with the same names. An empty one leaves its field's default."""
    return {column: row[column] for column in columns if row[column]}


def create(model: type[N], rows: Iterable[Mapping[str, Any]]) -> dict[str, N]:
    """Store the rows, and give them by name as the database holds them."""
    model._default_manager.bulk_create(model(source=SOURCE, **row) for row in rows)
    return by_name(model)


def by_name(model: type[N]) -> dict[str, N]:
    return {row.name: row for row in model._default_manager.filter(source=SOURCE).order_by("id")}


def link(relation: Any, pairs: Iterable[tuple[models.Model, models.Model]]) -> None:
    """Fill a many-to-many field, such as `Agent.teams`, in one statement."""
    columns = relation.field.m2m_field_name(), relation.field.m2m_reverse_field_name()
    relation.through.objects.bulk_create(relation.through(**dict(zip(columns, pair, strict=True))) for pair in pairs)


def first_numbers(sequence: str, prefix: str, count: int) -> list[str]:
    """The numbers of an empty table's first rows. The next row that is saved follows on from them."""
    with connection.cursor() as cursor:
        cursor.execute("SELECT setval(%s, %s)", [sequence, count])
    return [f"{prefix}-{number:04}" for number in range(1, count + 1)]
