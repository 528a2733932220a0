import { printable } from '../export/escape.js';

/**
 * The library's messages name its options. These are its words, and those that name the flags instead. Each is long
 * enough not to be a file's name, and the tests bring each about, so that a change of wording shows.
 */
export const REWORDINGS: Readonly<Record<string, string>> = {
  'convert it with salvage': 'convert it with --salvage',
  'set scale to accept': 'set --scale to accept',
  'a coarser scale or a nearer offset': 'a coarser --scale or a nearer --offset',
  'scale.x cannot be': '--scale cannot be',
  'scale.y cannot be': '--scale cannot be',
  'scale.z cannot be': '--scale cannot be',
  'or set crs if': 'or set --wkt if',
  'give it as crs.wkt': 'give it with --wkt',
  'crs.wkt cannot be': '--wkt cannot be',
  'use version 1.': 'use --las-version 1.',
  'use a point format': 'use a --point-format',
  'choose fields': 'choose --fields',
  'with buildIndex or lasmap index': 'with lasmap index --force',
  'search the parts with openTiles': 'search the parts together',
  'where with waveformPath': 'where with --waveform-path',
  'thin this one with step': 'thin this one with --step',
  'thin the points with step': 'thin the points with --step',
  'them with start and end': 'them with --start and --end',
  'resolution must be': '--resolution must be',
  'size must be an integer': '--size must be an integer',
  'try again with threads: 1': 'try again',
};

const SALVAGE = /; open it with salvage (to read [^;]*)/g;
const SALVAGE_REMEDIES = { given: '', offered: '; use --salvage $1', absent: '; use lasmap convert --salvage $1' };
let salvage: keyof typeof SALVAGE_REMEDIES = 'offered';

/** Says how the running command stands to `--salvage`, so that it is advised only where it would help. */
export function setSalvage(state: typeof salvage): void {
  salvage = state;
}

export function forCommandLine(message: string): string {
  const advised = message.replace(SALVAGE, SALVAGE_REMEDIES[salvage]);
  return printable(Object.entries(REWORDINGS).reduce((text, [from, to]) => text.replaceAll(from, to), advised));
}
