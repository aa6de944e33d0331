/** Only root may listen on Modbus's own port. */
export const DEFAULT_PORT = 29540;
