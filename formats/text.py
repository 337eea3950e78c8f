"""From a file to its bytes, and from those to text."""

from pathlib import Path

from formats.findings import Findings

_NOT_TEXT = {
    b"PK\x03\x04": "a spreadsheet or a zip archive",
    b"\x89HDF": "HDF5; save it as CSV or .npy",
    b"PAR1": "Parquet; save it as CSV",
    b"%PDF": "a PDF; save its table as CSV",
    b"\xd0\xcf\x11\xe0": "an old Excel workbook; save it as .xlsx or CSV",
    b"\x1f\x8b": "compressed; unpack it first",
}


def read_bytes(path: Path, most: int) -> bytes:
    """Raises ValueError with the cause."""
    try:
        if not path.is_file():
            raise ValueError("it is not a regular file" if path.exists() else "no such file")
        if (size := path.stat().st_size) > most:
            raise ValueError(f"its {size:,} bytes are over the limit of {most // 2**20} MB")
        return path.read_bytes()
    except OSError as error:
        raise ValueError(error.strerror) from None


def decode(
    raw: bytes,
    label: str,
    encoding: str | None,
    setting: str,
    findings: Findings,
    errors: str = "strict",
) -> str:
    for magic, what in _NOT_TEXT.items():
        if raw.startswith(magic):
            findings.fail_at(label, f"this file is {what}")
    remedy = "save it as UTF-8"
    if setting:
        remedy += f", or name its encoding in {setting}, such as cp1252 or utf-16"
    try:
        text = raw.decode(encoding or "utf-8", errors)
    except LookupError:
        findings.fail_at(label, f"{setting} names an unknown encoding, {encoding!r}")
    except UnicodeError as error:
        line = raw.count(b"\n", 0, getattr(error, "start", 0)) + 1
        findings.fail_at(f"{label}:{line}", f"not valid {encoding or 'UTF-8'}; {remedy}")
    text = text.replace("\ufeff", "").rstrip("\x1a\0")
    if "\0" in text:
        line = text.count("\n", 0, text.index("\0")) + 1
        findings.fail_at(f"{label}:{line}", f"not text in {encoding or 'UTF-8'}; {remedy}")
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
