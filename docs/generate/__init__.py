"""The manual's reference pages. A test holds the committed pages to these."""

from docs.generate import c_interface, commands, keys, python_interface

_NOTE = "<!-- Written by `make reference`. Change the code that it comes from, not this page. -->"


def pages() -> dict[str, str]:
    parts = {
        "keys.md": keys.blocks(),
        "commands.md": commands.blocks(),
        "python.md": python_interface.blocks(),
        "c.md": c_interface.blocks(),
    }
    return {name: "\n\n".join([_NOTE, *blocks]) + "\n" for name, blocks in parts.items()}
