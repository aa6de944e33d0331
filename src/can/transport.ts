/** Joins the bus inside the process to the world outside. */
export interface Transport {
  close(): Promise<void>;
}
