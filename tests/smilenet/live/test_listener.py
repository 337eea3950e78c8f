"""The live page's server turns away what is not its own page's, and the run goes on."""

import socket
from pathlib import Path

import psutil
import pytest
from live_rigs import live
from rigs import COMMAND, invoke, is_gone, run, under_way, wait_for

from smilenet.live.listener import PageListener

CRASH = '{"do": "crash", "cells": ["1"]}'


def raw(port, data):
    with socket.create_connection(("127.0.0.1", port), timeout=30) as connection:
        connection.sendall(data)
        return connection.recv(4096).decode(errors="replace")


def test_strangers_and_malformed_requests_are_refused_and_change_nothing():
    with live("paper-3x5", "--in-process", "--pace", 10) as page:
        steer, host = f"/steer?{page.query}", f"127.0.0.1:{page.port}"
        for path in ("/", "/now", "/history", "/cell", "/steer", "/other"):
            for query in ("", "?token=", "?token=%C3%A9", f"?{page.query}x"):
                for method in ("GET", "POST"):
                    status, text = page.request(method, path + query, CRASH)
                    assert status == 403 and "token" in text
        for name in ("example.test", "127.0.0.1.example.test", f"example.test@{host}", "["):
            assert page.request("POST", steer, CRASH, Host=name)[0] == 403
        for origin in ("http://example.test", "null", f"http://127.0.0.1:{page.port + 1}"):
            assert page.request("POST", steer, CRASH, Origin=origin)[0] == 403
        assert page.request("GET", f"/now?{page.query}", Origin=f"http://{host}")[0] == 200
        assert page.request("GET", f"/now?{page.query}", Host=f"localhost:{page.port}")[0] == 200
        assert page.request("GET", steer, CRASH)[0] == 405
        assert page.request("POST", steer, CRASH, **{"Content-Type": "text/plain"})[0] == 415
        assert page.request("POST", steer, " " * 2**19 + CRASH)[0] == 413
        for body in (
            *("", "{", "[]", "[" * 9999, b"\xff", '{"do": "explode"}', '{"do": "go", "x": 1}'),
            *(f'{{"do": "pace", "pace": {pace}}}' for pace in ("0", "-1", "NaN", "1e99", '"9"')),
            '{"do": "crash", "cells": [1]}',
            '{"do": "crash", "cells": ["\\ud800"]}',
            '{"do": "jam", "channel": 1e400}',
        ):
            status, text = page.request("POST", steer, body)
            assert status == 400 and 5 < len(text) < 400, body
        for number in ("", "3", "-1", "x", "9" * 5000):
            assert page.request("GET", f"/cell?{page.query}&number={number}")[0] == 400
        for data in (b"\x00\xff nonsense\r\n\r\n", b"GET / HTTP/1.1\r\nX: " + b"a" * 20_000):
            assert " 400 " in raw(page.port, data)

        with socket.create_connection(("127.0.0.1", page.port)) as stalled:
            stalled.sendall(f"GET /?{page.query} HTTP/1.1\r\nHost: {host}\r\n\r\n".encode() * 200)
            assert page.finish()["digest"] == run("paper-3x5").digest


def test_without_the_flag_nothing_listens():
    process = psutil.Popen([*COMMAND, "run", "paper-3x5", "--pace", "999", "--out", "run"])
    try:
        wait_for(lambda: under_way(Path("run")))
        assert not any(one.net_connections() for one in (process, *process.children(True)))
    finally:
        process.terminate()
        process.wait(60)


def test_a_port_in_use_and_a_port_without_a_page_are_refused_before_anything_is_written():
    with socket.create_server(("127.0.0.1", 0)) as taken:
        words = "run", "paper-3x5", "--port", taken.getsockname()[1]
        assert "the port is in use" in invoke(*words, "--live", status=2).output
        assert "only with --live" in invoke(*words, status=2).output
    assert not Path("runs").exists()


@pytest.mark.parametrize("published", [False, True])
def test_a_private_door_answers_only_to_loopback_names(published):
    listener = PageListener("127.0.0.1", 0, published)
    with listener.socket:
        token = listener.address.partition("token=")[2]
        assert listener.socket.getsockname()[0] == "127.0.0.1" and len(token) >= 32
        assert listener.objection("[::1]:9", None, token) is None
        assert "Host" in listener.objection("192.0.2.1:9", None, token)


@pytest.mark.slow
def test_the_folders_reader_is_replaced_if_it_dies_and_does_not_outlive_the_command():
    def readers():
        family = psutil.Process().children(recursive=True)
        return [
            one for one in family if not is_gone(one) and "smilenet.workers" in str(one.cmdline())
        ]

    with live("paper-3x5", "--in-process", status=130) as page:
        page.get("history")
        (first,) = readers()
        first.kill()
        wait_for(lambda: page.request("GET", f"/history?{page.query}")[0] == 200 and readers())
        (second,) = readers()
    assert is_gone(second)
