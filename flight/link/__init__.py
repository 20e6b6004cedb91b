"""Carries questions to another processor, which runs a kernel or the whole app.

`protocol.py` and `app_protocol.py` define the messages, and `remote_planner.py` and `remote_app.py`
ask. A kernel answers with `target/`, and the app with `flight.service`.
"""
