"""Where the live page listens, and whom it lets in.

The token keeps out the machine's other users. The checks of Host and Origin keep out other sites
that are open in the user's own browser.
"""

import errno
import ipaddress
import os
import secrets
import socket
from urllib.parse import urlsplit

from wire.errors import InputError

LOOPBACK = "127.0.0.1"


class PageListener:
    """`published` means that Docker passes the host's loopback port on to this one."""

    def __init__(self, host: str, port: int, published: bool = False) -> None:
        try:
            family = socket.AF_INET6 if ":" in host else socket.AF_INET
            self.socket = socket.create_server((host, port), family=family)
        except (OSError, ValueError, TypeError) as error:
            code = getattr(error, "errno", None) or 0
            cause = os.strerror(code) if code > 0 else "no such address"
            cause = "the port is in use" if code == errno.EADDRINUSE else cause
            raise InputError(f"cannot serve the page on {host}, port {port}: {cause}") from None
        bound, port = self.socket.getsockname()[:2]
        self._token, address = secrets.token_urlsafe(24), ipaddress.ip_address(bound)
        self.is_private = published or address.is_loopback
        self._names = {"localhost", host.lower()}
        if not self.is_private:
            self._names.add(socket.gethostname().lower())
        if address.is_unspecified:
            host = LOOPBACK if family == socket.AF_INET else "::1"
        self.address = f"http://{f'[{host}]' if ':' in host else host}:{port}/?token={self._token}"

    def objection(self, host: str, origin: str | None, token: str) -> str | None:
        """Why a request with these headers and this token is turned away, if it is."""
        if not self._is_ours(host):
            return "the Host header names another server"
        if origin is not None and origin != f"http://{host}":
            return "the request comes from another site"
        if not secrets.compare_digest(token.encode(errors="replace"), self._token.encode()):
            return "the token is missing or wrong; use the whole address that smilenet printed"
        return None

    def _is_ours(self, host: str) -> bool:
        """A tunnel may change the port, so that is not compared."""
        try:
            parts = urlsplit(f"//{host}")
            if parts.netloc != host or "@" in host or parts.port == 0:
                return False
            if parts.hostname in self._names:
                return True
            address = ipaddress.ip_address(parts.hostname or "")
        except ValueError:
            return False
        # Another site could point its own name at this machine, but cannot own an address.
        return address.is_loopback or not self.is_private
