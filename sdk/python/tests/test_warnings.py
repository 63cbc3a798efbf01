from agent_ratchet._warnings import Warnings


def test_a_logged_warning_carries_no_terminal_escapes(caplog):
    Warnings(None).warn("refused", "é\x1b[2J\x9b\u202e")
    assert caplog.messages == [r"ratchet: é\u001b[2J\u009b\u202e"]
