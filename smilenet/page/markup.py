"""Puts the page together as one file that loads nothing: its markup, style, script and data."""

import base64
import hashlib
import html
import json
import re
from functools import cache
from pathlib import Path
from typing import Any

_WEB = Path(__file__).parent / "web"
_IMPORT = re.compile(r'^import (\{[^}]*\}) from "\./(\w+)\.js";$', re.MULTILINE)
_EXPORT = re.compile(r"^export ((?:async )?(?:function|const|class) (\w+))", re.MULTILINE)


def to_json(value: Any) -> str:
    return json.dumps(value, separators=(",", ":"), allow_nan=False)


def base_style() -> str:
    return (_WEB / "page.css").read_text("utf-8")


def page(setting: dict[str, Any], history: dict[str, Any] | None) -> str:
    """Without a `history` the page is live, and asks its server for it."""
    script = _script()
    digest = base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()
    parts = {
        "title": html.escape(setting["name"]),
        "sources": f"script-src 'sha256-{digest}'" + ("" if history else "; connect-src 'self'"),
        "style": base_style(),
        "data": to_json({"run": setting, "history": history}).replace("<", "\\u003c"),
        "script": script,
    }
    return re.sub(r"@(\w+)@", lambda m: parts[m[1]], (_WEB / "page.html").read_text("utf-8"))


@cache
def _script() -> str:
    """The modules as one script, since a browser imports none from a file on disk.

    Each becomes a function that returns its exports, and follows those that it imports.
    """
    linked: dict[str, str] = {}

    def link(name: str) -> None:
        source = (_WEB / f"{name}.js").read_text("utf-8")
        for _, other in _IMPORT.findall(source):
            if other not in linked:
                link(other)
        exports = ", ".join(name for _, name in _EXPORT.findall(source))
        body = _EXPORT.sub(r"\1", _IMPORT.sub(r"const \1 = $\2;", source))
        linked[name] = f"const ${name} = (() => {{\n{body}\nreturn {{ {exports} }};\n}})();\n"

    link("main")
    return "".join(linked.values())
