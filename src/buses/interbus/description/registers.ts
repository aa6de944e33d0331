/** The registers in which a coupler shows the ring. The numbers follow Phoenix Contact's Inline Ethernet couplers. */
export const Register = {
  count: 1400,
  idWords: 1401,
  status: 7997,
  brokenAt: 7998,
  inputs: 8000,
  outputs: 9000,
};
export const RingStatus = { ready: 0x80, active: 0x40, running: 0x20, busError: 0x04 };
