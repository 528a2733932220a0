// Chunks of formats 0 to 5: the first record as it is, then one stream with every item of each later record in turn.
import { bytesOf, viewOf } from '../io/byte-source.js';
import { blockLength, type ChunkDecoder, type ChunkEncoder, checkAtRest, joinBytes, worstCaseBytes } from './chunk.js';
import { ModelPlan } from './coding/models.js';
import { type ByteInput, RangeDecoder, ranOut } from './coding/range-decoder.js';
import { RangeEncoder } from './coding/range-encoder.js';
import type { LazDescriptor, LazItem } from './descriptor.js';
import { Color } from './items/color.js';
import { ExtraBytes } from './items/extra-bytes.js';
import { GpsTime } from './items/gps-time.js';
import type { ItemCoder, ItemDecoder } from './items/item.js';
import { LegacyPoint } from './items/legacy-point.js';
import { BytesV1, GpsTimeV1, PointV1 } from './items/version1.js';
import { WavePacket } from './items/wave-packet.js';

function coderFor({ kind, size }: LazItem, plan: ModelPlan): ItemCoder {
  if (kind === 'point') return new LegacyPoint(plan);
  if (kind === 'gpsTime') return new GpsTime(plan, true);
  if (kind === 'color') return new Color(plan);
  return kind === 'wavePacket' ? new WavePacket(plan) : new ExtraBytes(plan, size);
}

function decoderFor(item: LazItem, plan: ModelPlan): ItemDecoder {
  const { kind, size, version } = item;
  if (version > 1 || kind === 'wavePacket') return coderFor(item, plan);
  if (kind === 'point') return new PointV1(plan);
  return kind === 'gpsTime' ? new GpsTimeV1(plan) : new BytesV1(plan, size, kind === 'color');
}

interface Placed<T> {
  readonly coder: T;
  readonly offset: number;
}

/** A record's items by name. A call for each, where a loop would do, lets V8 see one class at each call. */
class Items<T extends ItemDecoder> {
  readonly all: Placed<T>[];
  readonly point: T;
  readonly time: Placed<T> | undefined;
  readonly color: Placed<T> | undefined;
  readonly wave: Placed<T> | undefined;
  readonly extra: Placed<T> | undefined;
  readonly cells: number;

  constructor({ items }: LazDescriptor, make: (item: LazItem, plan: ModelPlan) => T) {
    const plan = new ModelPlan();
    this.all = items.map((item) => ({ coder: make(item, plan), offset: item.offset }));
    const find = (kind: string) => this.all.find((_, i) => items[i].kind === kind);
    this.point = this.all[0].coder;
    this.time = find('gpsTime');
    this.color = find('color');
    this.wave = find('wavePacket');
    this.extra = find('extraBytes');
    this.cells = plan.cells;
  }

  start(first: DataView): void {
    for (const { coder, offset } of this.all) coder.start(first, offset);
  }
}

export class PointwiseDecoder implements ChunkDecoder {
  private readonly items: Items<ItemDecoder>;
  private readonly stream: RangeDecoder;
  private readonly first: Uint8Array;
  private isAtFirst = false;

  constructor(descriptor: LazDescriptor) {
    this.items = new Items(descriptor, decoderFor);
    this.stream = new RangeDecoder(this.items.cells);
    this.first = new Uint8Array(descriptor.recordLength);
  }

  open(input: ByteInput, start: number, end: number): void {
    if (start + this.first.length > end) throw ranOut();
    input.readInto(this.first, start);
    this.items.start(viewOf(this.first));
    this.stream.open(input, start + this.first.length, end);
    this.isAtFirst = true;
  }

  decode(target: DataView, start: number, count: number): void {
    const stride = this.first.length;
    let done = 0;
    if (this.isAtFirst && count > 0) {
      bytesOf({ view: target, at: start }, stride).set(this.first);
      this.isAtFirst = false;
      done = 1;
    }
    while (done < count) {
      const length = Math.min(count - done, blockLength(stride));
      const at = start + done * stride;
      this.stream.run(worstCaseBytes(length, stride), () => this.decodeBlock(target, at, at + length * stride, stride));
      done += length;
    }
  }

  private decodeBlock(view: DataView, start: number, end: number, stride: number): void {
    const stream = this.stream;
    const { point, time, color, wave, extra } = this.items;
    for (let at = start; at < end; at += stride) {
      point.decode(stream, view, at);
      time?.coder.decode(stream, view, at + time.offset);
      color?.coder.decode(stream, view, at + color.offset);
      wave?.coder.decode(stream, view, at + wave.offset);
      extra?.coder.decode(stream, view, at + extra.offset);
    }
  }

  /** Where the chunk ends if it ends here, or `undefined` if it cannot. */
  get possibleEnd(): number | undefined {
    return this.stream.isAtRest ? this.stream.position : undefined;
  }

  finish(): number {
    checkAtRest(this.stream, 'the chunk');
    return this.stream.position;
  }
}

export class PointwiseEncoder implements ChunkEncoder {
  private readonly items: Items<ItemCoder>;
  private readonly stream: RangeEncoder;
  private readonly stride: number;

  constructor(descriptor: LazDescriptor) {
    this.items = new Items(descriptor, coderFor);
    this.stream = new RangeEncoder(this.items.cells);
    this.stride = descriptor.recordLength;
  }

  encode(records: Uint8Array): Uint8Array {
    const { stream, stride } = this;
    const view = viewOf(records);
    const length = blockLength(stride);
    this.items.start(view);
    stream.open();
    for (let at = stride; at < records.length; at += length * stride) {
      stream.reserve(worstCaseBytes(length, stride));
      this.encodeBlock(view, at, Math.min(at + length * stride, records.length), stride);
    }
    return joinBytes([records.subarray(0, stride), stream.finish()]);
  }

  private encodeBlock(view: DataView, start: number, end: number, stride: number): void {
    const stream = this.stream;
    const { point, time, color, wave, extra } = this.items;
    for (let at = start; at < end; at += stride) {
      point.encode(stream, view, at);
      time?.coder.encode(stream, view, at + time.offset);
      color?.coder.encode(stream, view, at + color.offset);
      wave?.coder.encode(stream, view, at + wave.offset);
      extra?.coder.encode(stream, view, at + extra.offset);
    }
  }
}
