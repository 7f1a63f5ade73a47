"""What a SocketCAN error frame says about the wires. The bits are those of linux/can/error.h."""

import can

_CONTROLLER, _PROTOCOL, _TRANSCEIVER, _NO_ACK, _BUS_OFF = 0x04, 0x08, 0x10, 0x20, 0x40
_RECEIVE_WARNING, _RECEIVE_PASSIVE = 0x04, 0x10  # in the second byte, for `_CONTROLLER`
_ACK_SLOT = 0x19  # in the fourth byte, for `_PROTOCOL`


def shows_garbling(frame: can.Message) -> bool:
    """Whether this error frame reports damaged bits, as bad termination or a wrong bit rate cause.

    A frame that nobody acknowledged does not count, because that also happens on a silent bus.
    Without `berr-reporting`, an adapter reports damage only through its count of receive errors.
    """
    classes = frame.arbitration_id
    _, controller_state, _, location = frame.data[:4].ljust(4, b"\0")
    if classes & (_TRANSCEIVER | _BUS_OFF):
        return True
    if classes & _CONTROLLER and controller_state & (_RECEIVE_WARNING | _RECEIVE_PASSIVE):
        return True
    unanswered = classes & _NO_ACK or location == _ACK_SLOT
    return bool(classes & _PROTOCOL) and not unanswered
