import type { ModelPlan } from '../coding/models.js';
import type { LazDescriptor } from '../descriptor.js';
import { Color, Infrared } from '../items/color.js';
import { ExtraBytes } from '../items/extra-bytes.js';
import { WavePacket } from '../items/wave-packet.js';
import { CoreLayer } from './core-layer.js';
import { ByteLayer, HeightLayer, IntensityLayer, SeldomLayer, TimeLayer } from './field-layers.js';
import { ItemLayer } from './item-layer.js';
import { type Layer, TRAITS } from './layer.js';

/** Which bytes of a record a layer holds, and how to code them. */
export interface LayerSpec {
  readonly name: string;
  readonly offset: number;
  readonly size: number;
  /** The bits of each byte that are the layer's, if not all. */
  readonly mask?: number;
  /** Whether LASzip stores the layer even though all `count` records agree with the first. */
  readonly isKept?: (first: DataView, count: number) => boolean;
  readonly make: (plan: ModelPlan) => Layer;
}

const always = (): boolean => true;

function coreLayers(version: number): LayerSpec[] {
  return [
    { name: 'x, y and returns', offset: 0, size: 8, isKept: always, make: (plan) => new CoreLayer(plan, version) },
    { name: 'z', offset: 8, size: 4, isKept: always, make: (plan) => new HeightLayer(plan) },
    { name: 'classification', offset: 16, size: 1, make: (plan) => new ByteLayer(plan, 16) },
    { name: 'flags', offset: 15, size: 1, mask: 0xcf, make: (plan) => new ByteLayer(plan, 15) },
    { name: 'intensity', offset: 12, size: 2, make: (plan) => new IntensityLayer(plan) },
    { name: 'scan angle', offset: 18, size: 2, make: (plan) => new SeldomLayer(plan, 18, TRAITS.NEW_ANGLE, true) },
    { name: 'user data', offset: 17, size: 1, make: (plan) => new ByteLayer(plan, 17) },
    { name: 'point source', offset: 20, size: 2, make: (plan) => new SeldomLayer(plan, 20, TRAITS.NEW_SOURCE, false) },
    {
      name: 'GPS time',
      offset: 22,
      size: 8,
      isKept: (first, count) => count > 1 && Number.isNaN(first.getFloat64(22, true)),
      make: (plan) => new TimeLayer(plan),
    },
  ];
}

function colorLayer(offset: number): LayerSpec {
  return {
    name: 'colour',
    offset,
    size: 6,
    // Any colour but a grey: red and green, taken together, then differ from green and blue.
    isKept: (first, count) => count > 1 && first.getInt32(offset) !== first.getInt32(offset + 2),
    make: (plan) => new ItemLayer(offset, () => new Color(plan)),
  };
}

function itemLayer(
  name: string,
  offset: number,
  size: number,
  Item: typeof Infrared | typeof WavePacket | typeof ExtraBytes,
): LayerSpec {
  return { name, offset, size, make: (plan) => new ItemLayer(offset, () => new Item(plan, size)) };
}

/** The layers of a chunk, in the order in which they are stored. */
export function layersOf({ items }: LazDescriptor): LayerSpec[] {
  return items.flatMap(({ kind, offset, size, version }) => {
    switch (kind) {
      case 'point':
        return coreLayers(version);
      case 'color':
        return [colorLayer(offset)];
      case 'colorAndInfrared':
        return [colorLayer(offset), itemLayer('infrared', offset + 6, 2, Infrared)];
      case 'wavePacket':
        return [itemLayer('wave packet', offset, size, WavePacket)];
      default:
        return Array.from({ length: size }, (_, i) => itemLayer(`extra byte ${i}`, offset + i, 1, ExtraBytes));
    }
  });
}
