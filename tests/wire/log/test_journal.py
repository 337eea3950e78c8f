import json
import math

import pytest

from smilenet.reading.lines import LogFile
from wire.log.events import Sent
from wire.log.journal import Journal


@pytest.mark.parametrize(
    ("body", "logged"),
    [
        *(
            (body, body)
            for body in (1e-7, 1e22, 2**64 - 1, None, "null", 'a"\n', "é\u2028", "\ud800")
        ),
        (math.inf, "inf"),
        ([1.5, math.nan], [1.5, "nan"]),
        ({"id": 1, "costs": (2, math.inf)}, {"id": 1, "costs": [2, "inf"]}),
        ({1: 2}, {"1": 2}),
        (b"x", "b'x'"),
    ],
)
def test_any_value_makes_one_line_of_ascii_json_that_reads_back(body, logged, tmp_path):
    journal = Journal("é", True)
    journal.record(3, 1, Sent("id", ["b"], body))
    text = journal.take()
    wanted = {"slot": 3, "minislot": 1, "cell": "é", "event": "send", "id": "id", "to": ["b"]}
    assert text.isascii() and json.loads(text) == wanted | {"body": logged}
    (tmp_path / "log").write_text(text)
    assert list(LogFile(tmp_path / "log").read()) == [wanted | {"body": logged}]


def test_a_policys_huge_integer_is_read_back_whole(tmp_path):
    journal = Journal("a", True)
    journal.write(0, 0, "own", {"count": 4**40 + 1})
    (tmp_path / "log").write_text(journal.take())
    assert next(LogFile(tmp_path / "log").read())["count"] == 4**40 + 1
