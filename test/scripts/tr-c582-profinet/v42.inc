needs read 65001:6 = 0x0402 because "software 2.5.0 or later, which has profile V4.2"
