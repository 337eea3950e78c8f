from typing import Any


def report_page(a: Any, b: Any, c: Any) -> str:
    return ""
