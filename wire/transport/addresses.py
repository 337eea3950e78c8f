"""Addresses that users give, and the rule that only loopback goes without keys."""

import ipaddress
import re

from wire.errors import InputError

DEFAULT = "tcp://127.0.0.1:7450"


def check_address(text: str, has_keys: bool) -> str:
    """The address as ZeroMQ wants it."""
    match = re.fullmatch(r"(?:tcp://)?(\[[0-9a-fA-F:.]+\]|[\w.*-]+):(\d{1,5})", text, re.ASCII)
    if not match or not 0 < int(match[2]) < 2**16:
        raise InputError(f"{text!r} is not an address; write HOST:PORT, as in {DEFAULT}")
    host = "127.0.0.1" if match[1].lower() == "localhost" else match[1]
    if not has_keys and not _is_loopback(host):
        raise InputError(f"{text} is not on loopback, so its links must be encrypted: add --keys")
    return f"tcp://{host}:{int(match[2])}"


def is_remote(address: str) -> bool:
    """Whether a peer may be on another host, and so be cut off without a word."""
    return address.startswith("tcp://") and not _is_loopback(address[6:].rpartition(":")[0])


def _is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host.strip("[]")).is_loopback
    except ValueError:
        return False
