"""From a data file's bytes to its text or its values, through whatever packs them."""

import bz2
import gzip
import io
import lzma
import re
import zipfile
from collections.abc import Callable
from typing import IO, Any, NamedTuple

from formats import limits
from formats.findings import Findings
from formats.names import respell
from formats.options import FileOptions
from formats.packed import arrays, workbook
from formats.packed.parts import Sparse, TooLargeError, Values, choose
from formats.text import decode

_COMPRESSED: dict[bytes, tuple[str, Callable[[Any], Any]]] = {
    rb"\x1f\x8b": ("gzip", gzip.open),
    rb"BZh[1-9]1AY": ("bzip2", bz2.open),
    rb"\xfd7zXZ\0": ("xz", lzma.open),
}
_PICKLE = rb"\x80[\x02-\x05]|(?:\([dl]p0|c[\w.]+\n\w+\np0)\n"
# The fences and table rules that come along with text pasted from Markdown.
_MARKDOWN = re.compile(r"(?m)^(```\w*|\|(?: ?:?-{3,}:? ?\|)+)[ \t]*$")
_MOST_LAYERS = 3


class Content(NamedTuple):
    """`packing` names the layers that held the `body`."""

    body: str | Values | Sparse
    label: str
    packing: tuple[str, ...] = ()

    @property
    def is_array(self) -> bool:
        return isinstance(self.body, Values) and self.body.is_array

    def has_header(self, options: FileOptions) -> bool | None:
        """By the user's word, or else by the file's own."""
        if options.header is None and isinstance(self.body, Values):
            return self.body.has_header
        return options.header


def open_content(
    raw: bytes, label: str, part: str | None, section: str, options: FileOptions, findings: Findings
) -> Content:
    """`part` names a sheet, a variable or an archive's member, where there are several."""
    packing: list[str] = []
    try:
        found = _unpack(raw, part, packing)
    except TooLargeError:
        findings.fail_at(label, f"unpacked, it is over the limit of {limits.FILE_BYTES >> 20} MB")
    # The libraries raise errors of many kinds for a damaged file.
    except Exception as error:
        own = type(error) is ValueError and str(error).startswith("it ")
        cause = f"this {(packing or ['packed'])[-1]} file is damaged or cut short ({error})"
        findings.fail_at(label, str(error) if own else cause[:200])
    if not isinstance(found, bytes):
        return Content(found, label, tuple(packing))
    text = decode(found, label, options.encoding, f"{section}.encoding", findings)
    if options.format != "plain":
        text = respell(_MARKDOWN.sub("", text), label, findings)
    return Content(text, label, tuple(packing))


def _unpack(raw: bytes, part: str | None, packing: list[str]) -> bytes | Values | Sparse:
    """Raises ValueError with a cause that begins with "it"."""
    while len(packing) <= _MOST_LAYERS:
        if re.match(_PICKLE, raw):
            raise ValueError("it is a pickle, which could run code; save it as .npy or CSV")
        if raw.startswith(b"MATLAB ") and raw[126:128] in (b"IM", b"MI"):
            packing.append("mat")
            return arrays.read_mat(raw, part)
        if raw.startswith(b"PK\x03\x04"):
            packing.append("zip")
            archive = zipfile.ZipFile(io.BytesIO(raw))
            # zipfile never gives more than a member's stated size.
            if sum(member.file_size for member in archive.infolist()) > limits.FILE_BYTES:
                raise TooLargeError
            if "xl/workbook.xml" in archive.namelist():
                packing[-1] = "xlsx"
                return workbook.read(raw, archive, part)
            raw, part = archive.read(_member(archive, part)), None
        elif found := [how for magic, how in _COMPRESSED.items() if re.match(magic, raw)]:
            packing.append(found[0][0])
            raw = _inflate(found[0][1](io.BytesIO(raw)))
        elif part is not None:
            raise ValueError(f"it has no sheets, variables or members, so none named {part!r}")
        elif raw.startswith(b"\x93NUMPY"):
            packing.append("npy")
            return arrays.read_npy(raw)
        else:
            return raw
    raise ValueError("it is packed too many times over; unpack it first")


def _inflate(stream: IO[bytes]) -> bytes:
    unpacked = io.BytesIO()
    while more := stream.read(2**16):
        unpacked.write(more)
        if unpacked.tell() > limits.FILE_BYTES:
            raise TooLargeError
    return unpacked.getvalue()


def _member(archive: zipfile.ZipFile, part: str | None) -> str:
    names = [n for n in archive.namelist() if not re.search(r"/$|(^|/)(\.|__MACOSX)", n)]
    if "mimetype" in names:
        raise ValueError("it is an OpenDocument file; save it as .xlsx or CSV")
    names = [name for name in names if name.endswith(".kml")] or names
    members = {name.removesuffix(".npy"): name for name in names}
    return members[choose(list(members), part, "member")]
