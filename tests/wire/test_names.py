import re
import string
import sys

from hypothesis import example, given
from hypothesis import strategies as st

from wire.names import printable, slug

# Hypothesis's own `text` spends ten seconds on tables of Unicode.
LETTERS = st.sampled_from(string.printable) | st.integers(0, sys.maxunicode).map(chr)
TEXT = st.lists(LETTERS, max_size=50).map("".join)


@given(st.sets(TEXT, max_size=8))
@example({"a b", "a-b", "A-B", "a--b", "../a/b", "", "é"})
def test_slugs_are_plain_and_distinct(names):
    slugs = {slug(name) for name in names}
    assert len(slugs) == len(names)
    assert all(re.fullmatch(r"[a-z0-9][a-z0-9-]{0,45}", stem) for stem in slugs)


def test_terminal_controls_are_shown_as_text():
    assert printable("é\x1b[2J\n") == "é\\x1b[2J\\n"
