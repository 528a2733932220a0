// Chunks of formats 6 to 10: the first record as it is, the point count, each layer's length, then the layers.
// A layer of no bytes means that its fields never change.
import { LasError } from '../errors.js';
import { bytesOf, viewOf } from '../io/byte-source.js';
import {
  blockLength,
  type ChunkDecoder,
  type ChunkEncoder,
  checkAtRest,
  checkEnd,
  joinBytes,
  type Wanted,
  worstCaseBytes,
} from './chunk.js';
import { ModelPlan } from './coding/models.js';
import { type ByteInput, RangeDecoder, ranOut } from './coding/range-decoder.js';
import { RangeEncoder } from './coding/range-encoder.js';
import type { LazDescriptor } from './descriptor.js';
import type { Layer } from './layers/layer.js';
import { type LayerSpec, layersOf } from './layers/layer-list.js';

interface Coded<Stream> {
  readonly spec: LayerSpec;
  readonly layer: Layer;
  readonly stream: Stream;
}

/** A descriptor's layers. Each is built when a chunk first needs it, since a record can have thousands. */
class Layers<Stream> {
  readonly specs: LayerSpec[];
  readonly stride: number;
  readonly headLength: number;
  readonly traits: Int32Array;
  readonly #built = new Map<number, Coded<Stream>>();
  readonly #StreamClass: new (
    cells: number,
  ) => Stream;

  constructor(descriptor: LazDescriptor, StreamClass: new (cells: number) => Stream) {
    this.#StreamClass = StreamClass;
    this.specs = layersOf(descriptor);
    this.stride = descriptor.recordLength;
    this.headLength = this.lengthAt(this.specs.length);
    this.traits = new Int32Array(blockLength(this.stride));
  }

  /** Where a layer's length is in the chunk. */
  lengthAt(index: number): number {
    return this.stride + 4 + 4 * index;
  }

  start(index: number, first: DataView): Coded<Stream> {
    let coded = this.#built.get(index);
    if (coded === undefined) {
      const plan = new ModelPlan();
      const spec = this.specs[index];
      coded = { spec, layer: spec.make(plan), stream: new this.#StreamClass(plan.cells) };
      this.#built.set(index, coded);
    }
    coded.layer.start(first, (first.getUint8(15) >> 4) & 3);
    return coded;
  }
}

function isWanted({ offset, size, mask = 0xff }: LayerSpec, wanted: Wanted): boolean {
  return wanted === undefined || wanted.subarray(offset, offset + size).some((bits) => bits & mask);
}

function fillWith(target: Uint8Array, record: Uint8Array): void {
  target.set(record);
  for (let filled = record.length; filled < target.length; filled *= 2) target.copyWithin(filled, 0, filled);
}

/** What a layered chunk says of itself. */
interface ChunkHead {
  readonly pointCount: number;
  readonly end: number;
}

export class LayeredDecoder implements ChunkDecoder {
  readonly #layers: Layers<RangeDecoder>;
  readonly #head: Uint8Array;
  #active: { readonly coded: Coded<RangeDecoder>; readonly end: number }[] = [];
  #stated: ChunkHead = { pointCount: 0, end: 0 };
  #decoded = 0;

  constructor(descriptor: LazDescriptor) {
    this.#layers = new Layers(descriptor, RangeDecoder);
    this.#head = new Uint8Array(this.#layers.headLength);
  }

  /** Reads the head alone, after which a chunk must be opened anew. Throws if the chunk does not fit before `limit`. */
  readHead(input: ByteInput, start: number, limit: number): ChunkHead {
    const head = this.#head;
    const layers = this.#layers;
    let end = start + head.length;
    if (end > limit) throw ranOut();
    input.readInto(head, start);
    const view = viewOf(head);
    for (let i = 0; i < layers.specs.length; i++) end += view.getUint32(layers.lengthAt(i), true);
    if (end > limit) throw ranOut();
    return { pointCount: view.getUint32(layers.stride, true), end };
  }

  open(input: ByteInput, start: number, end: number, wanted: Wanted): void {
    this.#stated = this.readHead(input, start, end);
    this.#decoded = 0;
    this.#active = [];
    const view = viewOf(this.#head);
    let position = start + this.#head.length;
    this.#layers.specs.forEach((spec, i) => {
      const length = view.getUint32(this.#layers.lengthAt(i), true);
      if (i === 0 || (length > 0 && isWanted(spec, wanted))) {
        const coded = this.#layers.start(i, view);
        coded.stream.open(input, position, position + length);
        this.#active.push({ coded, end: position + length });
      }
      position += length;
    });
  }

  decode(view: DataView, start: number, total: number): void {
    const { stride, traits } = this.#layers;
    for (let done = 0; done < total; ) {
      const count = this.#decoded === 0 ? 1 : Math.min(total - done, traits.length);
      const block = { view, at: start + done * stride, stride, count, traits };
      fillWith(bytesOf(block, count * stride), this.#head.subarray(0, stride));
      if (this.#decoded > 0) {
        for (const { coded } of this.#active) {
          coded.stream.run(worstCaseBytes(count, coded.spec.size), () => coded.layer.decode(coded.stream, block));
        }
      }
      done += count;
      this.#decoded += count;
    }
  }

  finish(): number {
    const { pointCount, end: chunkEnd } = this.#stated;
    if (this.#decoded !== pointCount) {
      throw new LasError('CORRUPT', `the chunk should hold ${this.#decoded} points, but says it holds ${pointCount}`);
    }
    for (const { coded, end } of this.#active) {
      checkEnd(coded.stream.position, end, `the ${coded.spec.name} layer`);
      checkAtRest(coded.stream, `the ${coded.spec.name} layer`);
    }
    return chunkEnd;
  }
}

function varies(records: Uint8Array, stride: number, { offset, size, mask = 0xff }: LayerSpec): boolean {
  for (let byte = offset; byte < offset + size; byte++) {
    const first = records[byte];
    for (let at = byte + stride; at < records.length; at += stride) {
      if ((records[at] ^ first) & mask) return true;
    }
  }
  return false;
}

export class LayeredEncoder implements ChunkEncoder {
  readonly #layers: Layers<RangeEncoder>;

  constructor(descriptor: LazDescriptor) {
    this.#layers = new Layers(descriptor, RangeEncoder);
  }

  encode(records: Uint8Array): Uint8Array {
    const { specs, stride, traits, headLength } = this.#layers;
    const view = viewOf(records);
    const total = records.length / stride;
    const stored = specs.flatMap((spec, i) => (spec.isKept?.(view, total) || varies(records, stride, spec) ? [i] : []));
    const active = stored.map((index) => this.#layers.start(index, view));
    for (const { stream } of active) stream.open();
    for (let done = 1; done < total; done += traits.length) {
      const block = { view, at: done * stride, stride, count: Math.min(total - done, traits.length), traits };
      for (const { spec, layer, stream } of active) {
        stream.reserve(worstCaseBytes(block.count, spec.size));
        layer.encode(stream, block);
      }
    }

    const bodies = active.map(({ stream }) => stream.finish());
    const head = new Uint8Array(headLength);
    const headView = viewOf(head);
    head.set(records.subarray(0, stride));
    headView.setUint32(stride, total, true);
    for (const [i, index] of stored.entries()) headView.setUint32(this.#layers.lengthAt(index), bodies[i].length, true);
    return joinBytes([head, ...bodies]);
  }
}
