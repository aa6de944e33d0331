/** A decoder's memory does not grow with the trace. docs/profinet-traces.md states these numbers. */
export const Most = {
  stations: 4096,
  /** One direction of cyclic data is a stream. */
  streams: 8192,
  /** This is for each device. */
  connections: 16,
  activities: 1024,
  callsOfActivity: 2,
  datagrams: 64,
  fragments: 256,
  bytesOfCall: 128 * 1024,
};
