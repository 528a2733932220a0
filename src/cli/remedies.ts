import { printable } from '../export/escape.js';

/** The library's remedies name its options. These are the flags that stand for them, or nothing where none does. */
const REMEDIES: readonly [RegExp, string][] = [
  [/\bconvert it with salvage\b/g, 'convert it with --salvage'],
  [/\bset (scale|offset)\b/g, 'set --$1'],
  [/\bset a coarser scale or a nearer offset\b/g, 'set a coarser --scale or a nearer --offset'],
  [/\bset crs\b/g, 'set --wkt'],
  [/\bcrs\.wkt\b/g, '--wkt'],
  [/\buse version\b/g, 'use --las-version'],
  [/\buse a point format\b/g, 'use a --point-format'],
  [/, or set gpsTimeOffset\b/g, ''],
  [/\bchoose fields\b/g, 'choose --fields'],
  [/\bbuildIndex or lasmap index\b/g, 'lasmap index --force'],
  [/\bthe parts with openTiles\b/g, 'the parts together'],
  [/\bwith waveformPath\b/g, 'with --waveform-path'],
  [/\bwith step$/g, 'with --step'],
  [/\bwith start and end$/g, 'with --start and --end'],
  [/ with threads: 1$/g, ''],
  [/\b(?:index|trustBounds): false\b/g, '--scan'],
  [/^(resolution|size|scale|offset)(?=(?:\.[xyz])? (?:must|cannot) )(?:\.[xyz])?/g, '--$1'],
];

const SALVAGE = /; open it with salvage (to read [^;]*)/g;
const SALVAGE_REMEDIES = { given: '', offered: '; use --salvage $1', absent: '; use lasmap convert --salvage $1' };
let salvage: keyof typeof SALVAGE_REMEDIES = 'offered';

/** Says how the running command stands to `--salvage`, so that it is advised only where it would help. */
export function setSalvage(state: typeof salvage): void {
  salvage = state;
}

export function forCommandLine(message: string): string {
  const advised = message.replace(SALVAGE, SALVAGE_REMEDIES[salvage]);
  return printable(REMEDIES.reduce((text, [option, flag]) => text.replace(option, flag), advised));
}
