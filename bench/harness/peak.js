import { existsSync, readFileSync } from 'node:fs';

/** A live process's peak resident bytes. VmHWM comes first, as Linux's maxRSS can be inherited from the parent. */
export function peakBytes(pid = process.pid) {
  const status = `/proc/${pid}/status`;
  if (existsSync(status)) return 1024 * Number(/VmHWM:\s*(\d+)/.exec(readFileSync(status, 'utf8'))[1]);
  return pid === process.pid ? 1024 * process.resourceUsage().maxRSS : Number.NaN;
}
