import pytest

from controller.base.language import LANGUAGES
from controller.gait.steps import Side
from gui.words import side_letter, speak


@pytest.mark.parametrize("language", LANGUAGES)
def test_the_two_sides_have_different_letters(qapp, language):
    speak(language)
    letters = {side_letter(side) for side in Side}
    speak("en")
    assert len(letters) == 2
