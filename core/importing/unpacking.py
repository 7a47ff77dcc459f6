"""The bytes of a file, out of whatever it was packed in. The kind of file is told by content, never by name."""

import bz2
import gzip
import lzma
import re
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from io import BufferedIOBase
from tempfile import SpooledTemporaryFile
from typing import IO

from django.conf import settings
from django.utils.translation import gettext as _

from core import wording

from .report import BadFile, quoted

CHUNK = 1 << 20
_KEPT_IN_MEMORY = 64 << 20
_MOST_LAYERS = 3
_PACKED = re.compile(
    rb"(?P<gzip>\x1f\x8b)|(?P<bzip2>BZh[1-9](1AY&SY|\x17rE8P))|(?P<xz>\xfd7zXZ\0)|(?P<zip>PK(\x03\x04|\x05\x06))"
)
_OLD_WORKBOOK = b"\xd0\xcf\x11\xe0"
_WORKBOOK_PARTS = {"[Content_Types].xml", "mimetype", "Index/Document.iwa"}
_OTHER_ARCHIVES = (b"7z\xbc\xaf", b"Rar!\x1a", b"\x28\xb5\x2f\xfd")
_DAMAGE = (EOFError, zlib.error, lzma.LZMAError, zipfile.BadZipFile, UnicodeDecodeError)


@contextmanager
def unpacked(stream: IO[bytes]) -> Iterator[IO[bytes]]:
    """A copy that can be read more than once, also of a pipe."""
    with ExitStack() as stack:
        content = _copy(stream, stack)
        for _layer in range(_MOST_LAYERS):
            packing = _PACKED.match(peek(content, 16))
            if not packing:
                break
            content = _unpack(content, str(packing.lastgroup), stack)
        _refuse_other_formats(peek(content, 512))
        yield content


def peek(content: IO[bytes], size: int) -> bytes:
    content.seek(0)
    head = content.read(size)
    content.seek(0)
    return head


def _copy(stream: IO[bytes] | BufferedIOBase, stack: ExitStack) -> IO[bytes]:
    copy = stack.enter_context(SpooledTemporaryFile(_KEPT_IN_MEMORY))  # noqa: SIM115
    while chunk := stream.read(CHUNK):
        if copy.tell() + len(chunk) > settings.MAX_IMPORT_BYTES:
            raise BadFile(
                _("It holds more than the limit of %s bytes (setting SLACKWATER_MAX_IMPORT_BYTES).")
                % f"{settings.MAX_IMPORT_BYTES:,}"
            )
        copy.write(chunk)
    return copy


def _unpack(content: IO[bytes], packing: str, stack: ExitStack) -> IO[bytes]:
    try:
        with _open(content, packing) as inner:
            return _copy(inner, stack)
    except (*_DAMAGE, OSError) as error:
        if isinstance(error, OSError) and error.errno:  # such as a full disk, which is not the file's fault
            raise
        raise BadFile(_("This %s archive is cut off or damaged. Fetch or pack it again.") % packing) from None


def _open(content: IO[bytes], packing: str) -> IO[bytes] | BufferedIOBase:
    match packing:
        case "gzip":
            return gzip.GzipFile(fileobj=content, mode="rb")
        case "bzip2":
            return bz2.BZ2File(content)
        case "xz":
            return lzma.LZMAFile(content)
    return _only_member(zipfile.ZipFile(content))


def _only_member(archive: zipfile.ZipFile) -> IO[bytes]:
    if _WORKBOOK_PARTS.intersection(archive.namelist()):
        raise _workbook()
    # macOS adds hidden files of its own to every archive.
    names = [name for name in archive.namelist() if not re.search(r"/$|(^|/)(\.[^/]*$|__MACOSX/)", name)]
    tables = [name for name in names if name.lower().endswith((".csv", ".tsv"))] or names
    if not tables:
        raise BadFile(_("This zip archive is empty."))
    if len(tables) > 1:
        raise BadFile(
            _("This zip archive holds several files (%s). Unpack it, and import them one by one.")
            % wording.listing(map(quoted, tables))
        )
    try:
        return archive.open(tables[0])
    except RuntimeError:
        raise BadFile(_("This zip archive has a password, or a rare kind of compression. Unpack it first.")) from None


def _refuse_other_formats(head: bytes) -> None:
    if head.startswith(_OLD_WORKBOOK):
        raise _workbook()
    if head.startswith(_OTHER_ARCHIVES) or head[257:263] in (b"ustar\0", b"ustar ") or _PACKED.match(head):
        raise BadFile(_("This kind of archive cannot be read. Unpack it first."))
    if head.startswith(b"%PDF"):
        raise BadFile(_("This is a PDF document. Export the table as CSV."))


def _workbook() -> BadFile:
    return BadFile(_("Workbooks (XLSX, XLS, ODS) cannot be imported yet. Save the sheet as CSV."))
