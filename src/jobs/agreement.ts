import { LasError } from '../errors.js';
import { show } from '../format/arguments.js';
import type { Crs } from '../format/crs.js';
import { KEY } from '../format/geo-keys.js';

/** Something in which files must agree if their points are to be mixed. */
export interface Trait<File> {
  readonly what: string;
  /** `undefined` for a file that does not say, and so agrees with any. */
  identify(file: File): string | undefined;
  /** Words for a message, where the identity will not do. */
  describe?(file: File): string;
}

/** A file, as far as its coordinate system goes. */
export interface Placed {
  readonly name: string;
  readonly crs: Crs | null;
}

const LONGEST_SHOWN = 200;
const VERTICAL_DATUM_KEY = 4098;
const VERTICAL_NAME = /\bVERT(?:_CS|CS|CRS|ICALCRS)\s*[[(]\s*"([^"]+)"/i;

export function mismatch(file: string, what: string, found: string, first: string, expected: string, remedy: string) {
  return new LasError('INCOMPATIBLE', `${what} is ${found}, but in ${first} it is ${expected}; ${remedy}`, file);
}

export function requireSame<File extends { readonly name: string }>(
  files: readonly File[],
  { what, identify, describe }: Trait<File>,
  remedy: string,
): void {
  const [first, ...rest] = files.filter((file) => identify(file) !== undefined);
  const other = rest.find((file) => identify(file) !== identify(first));
  if (!other) return;
  const [found, expected] = [other, first].map((file) => {
    const words = (describe ?? identify)(file) ?? '';
    return words.length > LONGEST_SHOWN ? `${words.slice(0, LONGEST_SHOWN)}…` : words;
  });
  throw mismatch(other.name, what, found, first.name, expected, remedy);
}

function systemOf({ crs }: Placed): string {
  if (!crs) return 'not stated';
  const { epsg, verticalEpsg, wkt, geoKeys, name } = crs;
  if (epsg !== undefined) return `EPSG:${epsg}${verticalEpsg === undefined ? '' : `+${verticalEpsg}`}`;
  return `${show(name ?? 'unnamed')} ${wkt?.replace(/\s+/g, '') ?? JSON.stringify(geoKeys)}`;
}

const unitTrait = (what: string, key: 'unit' | 'verticalUnit'): Trait<Placed> => ({
  what,
  identify: ({ crs }) => crs?.[key]?.metres?.toPrecision(7),
  describe: ({ crs }) => `${crs?.[key]?.name} (${crs?.[key]?.metres} m)`,
});

/** Heights often have a datum but no EPSG code: NAVD88 and NGVD29 under GeoTIFF's own numbers, or by name alone. */
const heightTrait = (what: string, find: (crs: Crs) => unknown): Trait<Placed> => ({
  what,
  identify: ({ crs }) => {
    const found = crs && crs.verticalEpsg === undefined && find(crs);
    return found ? show(found) : undefined;
  },
});

export const CRS_TRAITS: readonly Trait<Placed>[] = [
  { what: 'the coordinate system', identify: systemOf },
  unitTrait('the unit of x and y', 'unit'),
  unitTrait('the unit of z', 'verticalUnit'),
  heightTrait('the GeoTIFF vertical system', ({ geoKeys }) => geoKeys?.[KEY.verticalCrs]),
  heightTrait('the GeoTIFF vertical datum', ({ geoKeys }) => geoKeys?.[VERTICAL_DATUM_KEY]),
  heightTrait('the vertical system', ({ wkt }) => wkt?.match(VERTICAL_NAME)?.[1]),
];

/** Gives a check that each file agrees with all before it: different systems must not share a column or a picture. */
export function crsChecker(): (file: Placed) => void {
  const firstToState = new Map<Trait<Placed>, Placed>();
  return ({ name, crs }) => {
    const file = { name, crs };
    for (const trait of CRS_TRAITS) {
      if (trait.identify(file) === undefined) continue;
      const first = firstToState.get(trait) ?? file;
      firstToState.set(trait, first);
      requireSame([first, file], trait, 'take these files one at a time');
    }
  };
}
