/** In kbit/s, by LSS table index. CiA 305 reserves index 5; TR and others use it for 100. */
export const BIT_RATES = [1000, 800, 500, 250, 125, 100, 50, 20, 10] as const;
/** What nodes are delivered with. */
export const DEFAULT_BIT_RATE = 250;
