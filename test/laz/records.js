import { OpenFile } from '../../dist/read/open-file.js';
import { toSettings } from '../../dist/read/options.js';

/** All of a file's raw records, as its store gives them. */
export function recordsOf(source, options = {}) {
  const file = new OpenFile(source, toSettings(options));
  try {
    const { recordLength } = file.header.pointFormat;
    const cursor = file.store.scan([{ start: 0, end: file.pointCount }], { needs: undefined, bulk: true });
    const records = Buffer.alloc(file.pointCount * recordLength);
    for (let run = cursor.next(1e9); run; run = cursor.next(1e9)) {
      const { view, at, count, firstIndex } = run;
      records.set(new Uint8Array(view.buffer, view.byteOffset + at, count * recordLength), firstIndex * recordLength);
    }
    return records;
  } finally {
    file.close();
  }
}
