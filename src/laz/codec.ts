// Whole chunks to records and back.
import { viewOf } from '../io/byte-source.js';
import { type ChunkDecoder, type ChunkEncoder, checkEnd, type Wanted } from './chunk.js';
import { inputOf } from './coding/range-decoder.js';
import type { LazDescriptor } from './descriptor.js';
import { LayeredDecoder, LayeredEncoder } from './layered.js';
import { PointwiseDecoder, PointwiseEncoder } from './pointwise.js';

export function createDecoder(descriptor: LazDescriptor): ChunkDecoder {
  return descriptor.compressor === 'layered' ? new LayeredDecoder(descriptor) : new PointwiseDecoder(descriptor);
}

function createEncoder(descriptor: LazDescriptor): ChunkEncoder {
  return descriptor.compressor === 'layered' ? new LayeredEncoder(descriptor) : new PointwiseEncoder(descriptor);
}

/** Keeps the last coder made. Its models take megabytes, and the next chunk, or the next tile, is usually alike. */
function keepingLast<T>(create: (descriptor: LazDescriptor) => T): (descriptor: LazDescriptor) => T {
  let last: { key: string; coder: T } | undefined;
  return (descriptor) => {
    const key = JSON.stringify(descriptor.items);
    if (last?.key !== key) last = { key, coder: create(descriptor) };
    return last.coder;
  };
}

/** A decoder for work that is finished before any other starts on this thread. */
export const sharedDecoder = keepingLast(createDecoder);
const sharedEncoder = keepingLast(createEncoder);

/** Fills `records` from a chunk that holds exactly that many, and checks that it ends where its bytes do. */
export function decodeChunk(descriptor: LazDescriptor, chunk: Uint8Array, records: Uint8Array, wanted?: Wanted): void {
  const decoder = sharedDecoder(descriptor);
  decoder.open(inputOf(chunk), 0, chunk.length, wanted);
  decoder.decode(viewOf(records), 0, records.length / descriptor.recordLength);
  checkEnd(decoder.finish(), chunk.length, 'the chunk');
}

/** Compresses one or more records into a chunk. The descriptor must be one that `canEncode` accepts. */
export function encodeChunk(descriptor: LazDescriptor, records: Uint8Array): Uint8Array {
  return sharedEncoder(descriptor).encode(records);
}
