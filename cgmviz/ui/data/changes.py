"""What the latest change to the files did to the data, in words."""

from dataclasses import dataclass

import numpy as np

from cgmviz.model import Snapshots
from cgmviz.text import counted, format_count, listed
from cgmviz.ui.ground import ROLES, Ground
from cgmviz.ui.resolution import Size
from cgmviz.ui.upload import Upload
from cgmviz.viz.labels import length_label

# A map that grows this many times as wide has probably been joined by another place.
_FAR_WIDER = 3


@dataclass(frozen=True)
class Change:
    """The names of the files that were `added`, `replaced` and `removed`, and what came before."""

    added: tuple[str, ...]
    replaced: tuple[str, ...]
    removed: tuple[str, ...]
    upload: Upload | None
    sizes: dict[str, Size]
    ground: Ground

    def described(
        self, before: Snapshots | None, after: Snapshots | None, ground: Ground
    ) -> tuple[str, bool]:
        """What it did, and whether that is cause for doubt. `after` is None if it gave no data."""
        laid = [file for file in ground.files if file not in self.ground.files]
        unread = [name for name in self.added if is_document(name)]
        added = [name for name in self.added if name not in (*self.replaced, *unread)]
        said = [
            f"{verb} {listed(names, 3)}."
            for verb, names in (
                ("Added", added),
                ("Replaced the earlier", self.replaced),
                ("Removed", self.removed),
            )
            if names
        ]
        effect, doubt = _effect(before, after) if said and before and after else ("", False)
        said += [effect] * bool(effect)
        said += [f"Took {file.name!r} as {ROLES[file.role].lower()}." for file in laid]
        said += [f"Did not use {listed(unread, 3)}: cgmviz reads no documents."] * bool(unread)
        return " ".join(said), doubt or bool(unread or self.replaced)


def is_document(name: str) -> bool:
    return name.lower().endswith((".pdf", ".md", ".doc", ".docx"))


def _effect(before: Snapshots, after: Snapshots) -> tuple[str, bool]:
    if before.fingerprint == after.fingerprint:
        return "The data is as it was. Barriers go in under “Routes and barriers”.", True
    was, now = _facts(before), _facts(after)
    changes = [f"{new} (was {old})" for old, new in zip(was, now, strict=True) if old != new]
    text = f"There are now {', '.join(changes)}." if changes else "The counts changed."
    old, new = (_width(data) for data in (before, after))
    if new > _FAR_WIDER * old:
        widths = length_label(new, after.space), length_label(old, before.space)
        return f"{text} The map is {widths[0]} wide, and was {widths[1]}: is it one place?", True
    return text, False


def _facts(data: Snapshots) -> tuple[str, ...]:
    total = format_count(data.counts.sum(axis=1).mean(), 3)
    cells, times = counted(data.space.size, "cell"), counted(len(data.times), "snapshot")
    return cells, times, f"{total} {data.unit} on average"


def _width(data: Snapshots) -> float:
    return float(np.ptp(data.space.positions, axis=0).max() + 1) * data.space.cell_width
