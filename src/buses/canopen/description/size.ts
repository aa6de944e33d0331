export const LARGEST_EDS = 8 * 1024 * 1024;
