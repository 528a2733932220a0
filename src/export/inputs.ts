import { CRS_TRAITS, type Placed, requireSame } from '../jobs/agreement.js';

export { mismatch } from '../jobs/agreement.js';
export { type InputOptions, Inputs } from '../jobs/inputs.js';

/** Coordinates in different systems must not share a column or a picture. */
export function requireSameCrs(file: Placed, first: Placed): void {
  for (const trait of CRS_TRAITS) requireSame([first, file], trait, 'take these files one at a time');
}
