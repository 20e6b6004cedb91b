"""Carries requests and plans between the flight app and a kernel on another processor.

`protocol.py` defines the messages, `host.py` is this side, and `target/` is the other.
"""
