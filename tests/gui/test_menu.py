import pytest

from controller.base.text import Text
from controller.deck.zero import Zero
from controller.service.daily_check import Finding, Quantity

SEEN = {"first_look": False}
STATES = {
    "Checking the zero": (Zero().after_switching_on(), "Platform not ready"),
    "3.1 kg was zeroed as drift": (Zero(assumed_n=30, **SEEN), "Platform ready"),
    "1.2 kg lies on the deck": (Zero(object_counts=[2000] * 6, **SEEN), "needs attention"),
    "The zero is old": (Zero(unwatched_s=4000, **SEEN), "needs attention"),
    "The zero has moved by 12 kg": (Zero(counts=[20_000] * 6, **SEEN), "needs attention"),
}


@pytest.mark.parametrize("words", STATES)
def test_the_menu_says_what_is_known_of_the_zero(open_kiosk, words):
    kiosk = open_kiosk(size=(800, 480), gain_error=0)
    zero, state = STATES[words]
    kiosk.station.chain.start_from(zero)
    kiosk.wait(0.2)
    assert words in kiosk.text
    assert state in kiosk.text
    assert kiosk.layout_faults() == []


def test_a_sound_zero_needs_no_word(open_kiosk):
    kiosk = open_kiosk()
    kiosk.wait(5)
    assert "Platform ready" in kiosk.text
    assert "zero" not in kiosk.text


def test_a_failed_daily_check_is_not_a_ready_platform(open_kiosk):
    kiosk = open_kiosk()
    kiosk.site.record_check(40, [Finding(Quantity.MASS, Text(""), 3.0, 1.0, Text(""))])
    kiosk.wait(0.1)
    assert "Platform needs attention" in kiosk.text
    assert "daily check" in kiosk.site.status_line()
