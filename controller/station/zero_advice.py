"""What the menu says about the zero. A fresh, sound one needs no word."""

from controller.base.text import Text
from controller.deck.loads import GRAVITY_M_S2
from controller.deck.zero import NOTABLE_N, TOO_FAR_N, Doubts


def zero_advice(doubts: Doubts) -> Text | None:
    """The most pressing reason not to trust the zero, with its remedy."""
    if doubts.object_n >= NOTABLE_N:
        return Text(
            "Something of {mass:.1f} kg lies on the deck. If the deck is empty, press Tare.",
            mass=doubts.object_n / GRAVITY_M_S2,
        )
    if doubts.moved_n >= TOO_FAR_N:
        return Text(
            "The zero has moved by {mass:.0f} kg. Clear the deck and press Tare.",
            mass=doubts.moved_n / GRAVITY_M_S2,
        )
    if doubts.old:
        return Text("The zero is old. Empty the deck for five seconds; if this stays, press Tare.")
    return None


def zero_remark(doubts: Doubts) -> Text | None:
    """Say how much was zeroed without proof, so that an object can be taken off in time."""
    if doubts.assumed_n < NOTABLE_N:
        return None
    return Text(
        "{mass:.1f} kg was zeroed as drift. If anything lies on the deck, take it off.",
        mass=doubts.assumed_n / GRAVITY_M_S2,
    )
