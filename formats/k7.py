"""K7, in which testbeds publish link traces: a line of JSON above a table of links."""

import re

from formats.content import Content


def recognizes(content: Content) -> bool:
    text = content.body[:200_000] if isinstance(content.body, str) else ""
    head = re.match(r'\s*"?\{[^\n]*\}[^\n]*\n\s*([^\n{]*)', text)
    return head is not None and {"src", "dst"} <= set(re.findall(r"\w+", head[1].lower()))


def table_of(content: Content) -> Content:
    """Without the line of JSON. The other lines keep their numbers."""
    assert isinstance(content.body, str)
    return content._replace(body=re.sub(r"\S[^\n]*", "", content.body, count=1))
