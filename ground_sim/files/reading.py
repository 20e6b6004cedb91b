"""Reads a user's text file, however it was saved."""

import codecs
import gzip
import io
import re
import zipfile
import zlib
from pathlib import Path

from flight.errors import InputError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_GZIP, _ZIP = b"\x1f\x8b", b"PK\x03\x04"
_TAR, _TAR_OFFSET = b"ustar", 257
_OTHER_ARCHIVES = {
    _GZIP: "gzipped twice",
    _ZIP: "a spreadsheet, or a zip archive of other than one file",
    b"\x1f\x9d": "a Unix .Z archive",
    b"BZh91AY": "a bzip2 archive",
    b"\xfd7zXZ": "an xz archive",
}
_XML_ENCODING = re.compile(rb"""\s*<\?xml[^>]*encoding\s*=\s*["']([\w.-]+)""")
_UNDECODED = re.compile("[\udc80-\udcff]")


def read_bytes(path: Path, limit_mb: int) -> bytes:
    """Unpacked, if it is gzipped or zipped. The limit holds before and after."""
    most = limit_mb * 1_000_000
    try:
        with path.open("rb") as file:
            data = file.read(most + 1)
    except (OSError, ValueError) as error:
        raise InputError(f"{path}: {getattr(error, 'strerror', None) or error}") from error
    packed = data.startswith((_GZIP, _ZIP)) and len(data) <= most
    if packed:
        kind, unpack = ("gzip", _gunzipped) if data.startswith(_GZIP) else ("zip", _unzipped)
        try:
            data = unpack(data, most + 1)
        except (OSError, EOFError, ValueError, zlib.error, zipfile.BadZipFile) as error:
            raise InputError(
                f"{path}: this {kind} file is damaged or cut short: {error}"
            ) from error
        except RuntimeError as error:  # a password, or a method that Python lacks
            raise InputError(f"{path}: unpack this {kind} file first: {error}") from error
    if len(data) > most:
        unpacked = ", once unpacked," * packed
        raise InputError(f"{path}: the file{unpacked} is larger than the limit of {limit_mb} MB")
    archives = [kind for mark, kind in _OTHER_ARCHIVES.items() if data.startswith(mark)]
    archives += ["a tar archive"] * data.startswith((_TAR + b"\0", _TAR + b"  \0"), _TAR_OFFSET)
    if archives:
        raise InputError(f"{path}: this is {archives[0]}; give the plain text, or gzip of it")
    return data


def _gunzipped(data: bytes, size: int) -> bytes:
    return gzip.GzipFile(fileobj=io.BytesIO(data)).read(size)


def _unzipped(data: bytes, size: int) -> bytes:
    """Its only file, or else itself. macOS adds a folder of its own."""
    archive = zipfile.ZipFile(io.BytesIO(data))
    files = [f for f in archive.infolist() if not f.filename.endswith("/")]
    files = [f for f in files if not f.filename.startswith("__MACOSX/")]
    if len(files) != 1:
        return data
    if files[0].compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise NotImplementedError("it is not deflated")  # the others unpack without a limit
    return archive.open(files[0]).read(size)


def read_text(path: Path, limit_mb: int, comment: re.Pattern[str]) -> str:
    """The text with plain line ends and plain spaces, and without byte-order marks.

    Bytes of an unknown code page are never guessed at, but in a comment they do no harm.
    `comment` matches a line up to where its comment begins.
    """
    data = read_bytes(path, limit_mb)
    encoding = _encoding(data)
    try:
        text = data.decode(encoding, "surrogateescape")
    except (UnicodeError, LookupError) as error:
        raise InputError(f"{path}: this is not {encoding} text; save it as UTF-8") from error
    text = text.replace("\ufeff", "").replace("\xa0", " ").rstrip("\x1a\0")
    text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    if not _UNDECODED.search(text):
        return text
    for number, line in enumerate(text.split("\n"), 1):
        if (stray := _UNDECODED.search(line)) and not comment.match(line[: stray.start()]):
            raise InputError(
                f"{path}, line {number}: the byte 0x{ord(stray[0]) & 0xFF:02x} is not "
                f"{encoding.upper()} text; save the file as UTF-8"
            )
    return _UNDECODED.sub("?", text)


def _encoding(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows in the zero half of its first, ASCII, character.
    if len(data) > 1 and (data[0] == 0) != (data[1] == 0):
        return "utf-16-be" if data[0] == 0 else "utf-16-le"
    # A declaration that can be read as ASCII is wrong if it names another UTF.
    declared = _XML_ENCODING.match(data[:200])
    return declared[1].decode() if declared and b"utf" not in declared[1].lower() else "utf-8"
