import can
import pytest

from controller.bus.assembler import Assembler
from controller.bus.packing import pack_frames


@pytest.mark.parametrize(
    ("classes", "data", "garbled"),
    [
        pytest.param(0x88, "00 00 04 0a", True, id="stuffing error in the data"),
        pytest.param(0x88, "00 00 02 18", True, id="form error after the checksum"),
        pytest.param(0x04, "00 10 00 00", True, id="passive through receive errors"),
        pytest.param(0x40, "", True, id="bus-off"),
        pytest.param(0xA8, "00 00 80 00", False, id="nobody acknowledged"),
        pytest.param(0x88, "00 00 80 19", False, id="the same, as an SJA1000 says it"),
        pytest.param(0x04, "00 20 00 00", False, id="passive through unanswered sending"),
        pytest.param(0x04, "00 01 00 00", False, id="the host was too slow"),
        pytest.param(0x100, "", False, id="restarted"),
    ],
)
def test_only_damaged_bits_count_as_garbling(classes, data, garbled):
    frame = can.Message(
        arbitration_id=classes, is_extended_id=False, is_error_frame=True, data=bytes.fromhex(data)
    )
    assembler = Assembler()
    assembler.feed(pack_frames([frame]))
    assert (assembler.error_frames, assembler.garbled_frames) == (1, int(garbled))
