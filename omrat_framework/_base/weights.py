"""Weights that users give as shares or in percent."""

from collections.abc import Iterable

from omrat_framework._base.notices import warn

_ROUNDING = 0.03


def add_up_to_a_whole(total: float, within: float = _ROUNDING) -> bool:
    return any(abs(total / whole - 1) <= within for whole in (1, 100))


def check_weights(
    weights: Iterable[float], what: str, where: str = "", within: float = _ROUNDING
) -> None:
    """Warn if weights add up to neither 1 nor 100, `within` what rounding explains.

    `what` names them in the plural, as "Turning shares". Equal weights, such as 1 for each, are
    plainly meant to be scaled, unless they are fractions.
    """
    given = [weight for weight in weights if weight]
    even = len(set(given)) == 1 and given[0] >= 1
    if given and not even and not add_up_to_a_whole(sum(given), within):
        warn(
            f"{what} that add up to neither 1 nor 100 were scaled",
            f"{where} ({sum(given):g})".strip(),
            "Give them all as shares, or all in percent.",
        )
