import type { Wanted } from '../../laz/chunk.js';
import type { Chunk } from './chunk-index.js';

/** Decoded records: `count` of them from index `first`. */
export interface Piece {
  readonly first: number;
  readonly count: number;
  readonly view: DataView;
}

export function holds(piece: Piece | undefined, index: number): piece is Piece {
  return piece !== undefined && index >= piece.first && index < piece.first + piece.count;
}

const CACHE_BYTES = 64 << 20;
/** What an entry is charged beyond its records, so that a file of tiny chunks is bounded too. */
const ENTRY_BYTES = 512;

/** The chunks used most recently, with the layers that were decoded for them. */
export class ChunkCache {
  readonly #entries = new Map<Chunk, { readonly piece: Piece; readonly wanted: Wanted }>();
  #bytes = 0;

  get(chunk: Chunk, wanted: Wanted): Piece | undefined {
    const entry = this.#entries.get(chunk);
    if (!entry) return undefined;
    const has = entry.wanted;
    if (has && !wanted?.every((bits, i) => (bits & ~has[i]) === 0)) return undefined;
    this.#entries.delete(chunk);
    this.#entries.set(chunk, entry);
    return entry.piece;
  }

  set(chunk: Chunk, wanted: Wanted, piece: Piece): void {
    this.#drop(chunk);
    this.#bytes += piece.view.byteLength + ENTRY_BYTES;
    for (const oldest of this.#entries.keys()) {
      if (this.#bytes <= CACHE_BYTES) break;
      this.#drop(oldest);
    }
    this.#entries.set(chunk, { piece, wanted });
  }

  clear(): void {
    this.#entries.clear();
    this.#bytes = 0;
  }

  #drop(chunk: Chunk): void {
    const entry = this.#entries.get(chunk);
    if (entry) this.#bytes -= entry.piece.view.byteLength + ENTRY_BYTES;
    this.#entries.delete(chunk);
  }
}
