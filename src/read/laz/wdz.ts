import { LasError } from '../../errors.js';
import type { Samples, WaveformDescriptor } from '../../format/wave-packets.js';
import type { PacketStore } from '../waveform-reader.js';

/** The samples of a compressed packet, which the caller has checked to lie within `packets`. */
export function readWdzSamples(
  _packets: PacketStore,
  _descriptor: WaveformDescriptor,
  _offset: number,
  _size: number,
): Samples {
  throw new LasError('UNSUPPORTED', 'its waveforms are compressed; decompress them with laszip first');
}
