/** The solutions of v' = e^(−p × t) − q × v from rest, in forms that lose no digits where a rate is 0 or both are equal. */

/** Below this product of rate and time, the series is more exact than the difference. */
const SMALL = 1e-3;

/** The velocity: (e^(−pt) − e^(−qt)) / (q − p). */
export function fadingResponse(p: number, q: number, time: number): number {
  const [slower, gap] = [Math.min(p, q), Math.abs(p - q)];
  const rise = gap * time === 0 ? time : -Math.expm1(-gap * time) / gap;
  return slower === 0 ? rise : Math.exp(-slower * time) * rise;
}

/** The distance, which is the integral of that. */
export function secondResponse(p: number, q: number, time: number): number {
  const [slower, faster] = [Math.min(p, q), Math.max(p, q)];
  if (faster * time >= SMALL) return (fadingResponse(0, slower, time) - fadingResponse(p, q, time)) / faster;
  const [a, b] = [p * time, q * time];
  return (
    time * time * (1 / 2 - (a + b) / 6 + (a * a + a * b + b * b) / 24 - ((a + b) * (a * a + b * b)) / 120)
  );
}
