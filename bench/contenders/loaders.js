import { readFileSync } from 'node:fs';
import { parse } from '@loaders.gl/core';
import { LAZRsLoader } from '@loaders.gl/las';

// Only this loader reads LAS 1.4. It fetches its WebAssembly from a file: URL, which Node refuses, so load it here.
const library = new URL('libs/laz-rs-wasm/', import.meta.resolve('@loaders.gl/las'));
const { initSync } = await import(new URL('laz_rs_wasm.js', library));
initSync({ module: readFileSync(new URL('laz_rs_wasm_bg.wasm', library)) });

function sumPositions(positions) {
  const sums = [0, 0, 0];
  for (let i = 0; i < positions.length; i += 3) {
    sums[0] += positions[i];
    sums[1] += positions[i + 1];
    sums[2] += positions[i + 2];
  }
  return sums;
}

// loaders.gl takes a whole file and cannot leave fields out. Without fp64 it rounds coordinates to float32.
export const scan = (args) => async () => {
  const mesh = await parse(readFileSync(args.file).buffer, LAZRsLoader, { worker: false, las: { fp64: true } });
  return sumPositions(mesh.attributes.POSITION.value);
};
