"""What the Transport page says of its numbers."""

from collections.abc import Mapping, Sequence

# Shares who move that differ by less than this part of Sinkhorn's count as the same.
_ALIKE = 0.1
# A model that keeps less than this part of Sinkhorn's movers has all but stopped.
_STOPPED = 0.01
# A smaller share of people is the solver's rounding.
_NOBODY = 1e-7


def contrast(labels: Sequence[str], moving: Mapping[str, float], clean: Mapping[str, float]) -> str:
    """What differs between the models, from the share who move under each, by key.

    `clean` has the same shares before any noise was added.

    >>> contrast(["7", "9"], {"sinkhorn": 0.3, "gaussian": 0.29}, {})[-79:]
    'the Gaussian model finds **29.0%**. That is about the same: the change is kept.'
    """
    if "sinkhorn" not in moving:
        return ""
    trusting = moving["sinkhorn"]
    text = f"From {labels[0]} to {labels[1]}, "
    if "sinkhorn" in clean:
        text += (
            f"Sinkhorn finds that **{percent(clean['sinkhorn'])}** move. With noise added to the "
            f"counts, which it takes as true, it finds **{percent(trusting)}**."
        )
    else:
        text += f"Sinkhorn takes the counts as true and finds that **{percent(trusting)}** move."
    doubting = {key: moving[key] for key in ("gaussian", "poisson") if key in moving}
    if not doubting:
        return text
    found = (f"the {key.title()} model finds **{percent(one)}**" for key, one in doubting.items())
    text += f" Allowing for errors, {' and '.join(found)}. {_verdict(trusting, doubting)}"
    return text.strip()


def _verdict(trusting: float, doubting: Mapping[str, float]) -> str:
    fewer = [key for key, share in doubting.items() if share < (1 - _ALIKE) * trusting]
    if trusting < _NOBODY or any(share > (1 + _ALIKE) * trusting for share in doubting.values()):
        return ""
    if not fewer:
        return "That is about the same: the change is kept."
    who = "Both take" if len(fewer) > 1 else f"The {fewer[0].title()} model takes"
    stopped = all(doubting[key] < _STOPPED * trusting for key in fewer)
    return f"{who} {'nearly all the change' if stopped else 'the rest'} for noise."


def percent(share: float) -> str:
    return "under 0.1%" if _NOBODY < share < 0.001 else f"{share:.1%}"


def points(change: float) -> str:
    """How far added noise changed a share.

    >>> points(0.0123), points(-0.0004)
    ('+1.2 points from the noise', 'No change from the noise')
    """
    amount = f"{100 * change:+.1f} points" if round(100 * change, 1) else "No change"
    return f"{amount} from the noise"


def small_number(value: float) -> str:
    return "under 0.01" if value < 0.01 else f"{value:.2f}"
