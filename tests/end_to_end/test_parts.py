"""Parts started by hand, on loopback."""

import shutil
import socket
from pathlib import Path

import msgpack
import pytest
import zmq
from rigs import ended, events, free_address, invoke, run, summary, wait_for

from wire.transport.keys import make_keys, read_keys

SHORT = ("paper-3x5", "--slots", "20000")


@pytest.fixture
def peer():
    """Connects a bare socket to a medium that the test has started."""
    context = zmq.Context()

    def connect(address, key=None):
        dealer = context.socket(zmq.DEALER)
        dealer.linger, dealer.rcvtimeo = 0, 30_000
        if key:
            dealer.curve_publickey, dealer.curve_secretkey, dealer.curve_serverkey = (
                part.encode() for part in key[:3]
            )
        dealer.connect(address)
        return dealer

    yield connect
    context.destroy()


def answer_to(dealer, *frames):
    dealer.send_multipart([f if isinstance(f, bytes) else msgpack.packb(f) for f in frames])
    while (message := msgpack.unpackb(dealer.recv()))["kind"] == "ping":
        pass
    return message


def hello(name, version=1):
    return {"kind": "hello", "version": version, "name": name}


def test_parts_started_in_reverse_order_with_keys_give_the_usual_digest(start):
    address, keys = free_address(), ("--keys", "keys")
    cells = start("cell", "1", "3", "--medium", address, *keys)
    alone = start("cell", "2", "--medium", address, *keys)
    medium = start("medium", "--listen", address, *keys)
    coordinator = start("coordinator", *SHORT, "--medium", address, *keys, "--out", "run")

    assert "cell 3 enters exploration" in ended(cells, 0)
    assert "cell 2 starts smile with neighbors [1]" in ended(alone, 0)
    ended(medium, 0)
    ended(coordinator, 0)
    assert summary(Path("run"))["digest"] == run("paper-3x5", slots=20000).digest
    assert {key.stat().st_mode & 0o777 for key in Path("keys").iterdir()} == {0o600}


@pytest.mark.slow
def test_bad_peers_and_frames_are_refused_and_logged_and_the_run_goes_on(start, peer):
    address = free_address()
    medium = start("medium", "--listen", address)
    coordinator = start("coordinator", *SHORT, "--medium", address, "--out", "run")
    first = peer(address)
    assert answer_to(first, hello("1"))["kind"] == "welcome"

    refusals = {
        "cell 1 has already joined": [hello("1")],
        "no cell named 9": [hello("9")],
        "protocol version 7": [hello("2", version=7)],
        "not one msgpack value": [b"\xc1"],
        "over the limit": [b"\0" * 5_000_000],
        "one frame": [b"a", b"b"],
    }
    for reason, frames in refusals.items():
        assert reason in answer_to(peer(address), *frames)["reason"]
    assert "already joined" in ended(start("cell", "1", "--medium", address), 2)
    assert "port is in use" in ended(start("medium", "--listen", address), 1)
    first.close()

    ended(start("cell", "1", "2", "3", "--quiet", "--medium", address), 0)
    ended(coordinator, 0)
    ended(medium, 0)
    notes = " ".join(line["text"] for line in events(Path("run"), None, "note"))
    assert all(reason in notes for reason in refusals)


@pytest.mark.slow
def test_a_peer_needs_a_key_of_the_run_and_cannot_speak_as_another(start, peer):
    address, keys, foreign = free_address(), Path("keys"), Path("foreign")
    medium = start("medium", "--listen", address, "--keys", keys)
    coordinator = start("coordinator", *SHORT, "--medium", address, "--keys", keys, "--out", "run")
    own = read_keys(keys / "cell-1.key", 30)
    make_keys(foreign, foreign, {"1": foreign}, 0o600)
    stranger = read_keys(foreign / "cell-1.key", 1)._replace(medium=own.medium)

    assert "belongs to cell 1" in answer_to(peer(address, own), hello("2"))["reason"]
    assert "belongs to cell 1" in answer_to(peer(address, own), hello(None))["reason"]
    outsider = peer(address, stranger)
    outsider.send(msgpack.packb(hello("1")))
    assert "refused the handshake" in ended(start("cell", "1", "--medium", address), 1)
    assert not outsider.poll(0)
    assert "no part of that name" in invoke("cell", "9", "--keys", keys, status=2).output
    wait_for(lambda: "without a key" in str(events(Path("run"), None, "note")))

    ended(start("cell", "1", "2", "3", "--quiet", "--medium", address, "--keys", keys), 0)
    ended(coordinator, 0)
    ended(medium, 0)
    shutil.rmtree("run")
    refusal = invoke("coordinator", "paper-5x3", "--keys", keys, status=2).output
    assert "a scenario without 4, 5" in refusal


@pytest.mark.slow
def test_the_join_deadline_names_who_is_missing(start, peer):
    address = free_address()
    medium = start("medium", "--listen", address)
    assert answer_to(peer(address), b"?")["kind"] == "refused"
    present = peer(address)
    present.send(msgpack.packb(hello("2")))

    coordinator = start("coordinator", *SHORT, "--medium", address, "--join-timeout", "1")

    assert "cells 1, 3 did not join within 1 s" in ended(coordinator, 1)
    ended(medium, 1)


def test_a_part_alone_says_whom_it_waited_for(start):
    with socket.socket() as unheard:
        unheard.bind(("127.0.0.1", 0))
        address = f"127.0.0.1:{unheard.getsockname()[1]}"
        cell = start("cell", "1", "--medium", address, "--join-timeout", "0.5")
        medium = start("medium", "--listen", free_address(), "--join-timeout", "0.5")
        assert "the medium did not answer" in ended(cell, 1)
    assert "the coordinator did not join" in ended(medium, 1)


@pytest.mark.parametrize("host", ["0.0.0.0", "*", "[::]", "medium"])
def test_only_loopback_goes_without_keys(host):
    from wire.transport.addresses import check_address

    with pytest.raises(ValueError, match="add --keys"):
        check_address(f"{host}:7450", has_keys=False)
    assert check_address(f"{host}:7450", has_keys=True) == f"tcp://{host}:7450"


@pytest.mark.parametrize("mode", [[], ["--in-process"]])
def test_pace_does_not_change_the_digest(mode):
    invoke("run", *SHORT, "--pace", "40000", "--out", "run", *mode)

    assert summary(Path("run"))["digest"] == run("paper-3x5", slots=20000).digest
