// 64-bit integers as two int32 halves, since a bigint would be allocated for each point.

/** The high half of `high:low + step`, where `step` is signed. The low half is `(low + step) | 0`. */
export function highAfter(high: number, low: number, step: number): number {
  return (high + (step >> 31) + +((low + step) >>> 0 < low >>> 0)) | 0;
}

/** Whether a signed 32-bit step leads from one number to the other. */
export function isOneStep(fromHigh: number, fromLow: number, toHigh: number, toLow: number): boolean {
  return highAfter(fromHigh, fromLow, (toLow - fromLow) | 0) === toHigh;
}
