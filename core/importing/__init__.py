"""Files in: one reader of tables as people save them, and the frame around each kind's importer.

Bytes pass through `unpacking`, `decoding` and `delimited` to become numbered rows. From there on (`columns`, `table`,
`frame`) nothing knows the file's format.
"""

from .columns import Column
from .frame import Importer, import_file
from .options import Options
from .report import BadFile, Rejection, Report
from .table import Table

__all__ = ["BadFile", "Column", "Importer", "Options", "Rejection", "Report", "Table", "import_file"]
