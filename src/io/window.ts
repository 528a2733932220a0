import { CopyList } from './copy-list.js';
import type { Mapping } from './mapper.js';

export interface MappedWindow {
  readonly mapping: Mapping;
  readonly length: number;
  readonly copies: CopyList;
  /** Counts down as bytes are used. Until it runs out, the system does not read ahead. */
  patience: number;
}

/** A window that is read by position. */
export const UNMAPPED = { mapping: undefined, length: 0 } as const;
export type Window = MappedWindow | typeof UNMAPPED;

/** Read-ahead makes a few lookups in a cold file many times slower, and pays once about this share is wanted. */
const PATIENCE_PER_BYTE = 1 / 2048;

export function windowOn(mapping: Mapping, length: number): MappedWindow {
  mapping.expectRandom(true);
  return { mapping, length, copies: new CopyList(), patience: Math.ceil(length * PATIENCE_PER_BYTE) };
}

export function spend(window: MappedWindow, bytes: number): void {
  window.patience -= bytes;
  if (window.patience <= 0) window.mapping.expectRandom(false);
}

const live = new Set<Window[]>();
const abandoned = new FinalizationRegistry(unmapAll);

/** Sees that these windows go when their owner is collected, or when a worker thread ends before its process does. */
export function unmapWith(owner: object, windows: Window[]): void {
  if (live.has(windows)) return;
  if (live.size === 0) process.on('exit', unmapLive);
  live.add(windows);
  abandoned.register(owner, windows, windows);
}

/** Empties the list, so that a later use maps again instead of touching what is gone. */
export function unmapAll(windows: Window[]): void {
  for (const window of windows.splice(0)) window?.mapping?.unmap();
  if (!live.delete(windows)) return;
  abandoned.unregister(windows);
  if (live.size === 0) process.off('exit', unmapLive);
}

function unmapLive(): void {
  for (const windows of live) unmapAll(windows);
}
