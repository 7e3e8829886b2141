"""The player's code as one piece, for places that cannot fetch its modules one by one."""

import re
from functools import cache

from cgmviz.paths import ASSETS

_FOLDER = ASSETS / "player"
_IMPORT = re.compile(r'^import \{[^}]*\} from "\./(\w+\.js)";\n', re.MULTILINE)


@cache
def player_script(entry: str = "player.js") -> str:
    """One ES module with `entry` and all that it imports, whose top-level names must differ."""
    sources: dict[str, str] = {}

    def add(name: str) -> None:
        source = player_file(name)
        for imported in _IMPORT.findall(source):
            if imported not in sources:
                add(imported)
        sources[name] = _IMPORT.sub("", source)

    add(entry)
    return "\n".join(sources.values())


@cache
def player_file(name: str) -> str:
    """The text of one of the player's files, such as "player.css"."""
    return (_FOLDER / name).read_text(encoding="utf-8")
