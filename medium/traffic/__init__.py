"""Packets that wait to be sent, where a scenario has traffic."""
