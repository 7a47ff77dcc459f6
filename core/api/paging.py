"""Lists in pages that neither skip nor repeat a row while others are added."""

from typing import Any

from rest_framework.pagination import CursorPagination


class Paging(CursorPagination):
    page_size = 100
    page_size_query_param = "page_size"
    max_page_size = 1000

    def get_ordering(self, request: Any, queryset: Any, view: Any) -> tuple[str, ...]:
        return ("-id",) if view.newest_first else ("id",)
