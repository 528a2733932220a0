import { getSystemErrorName } from 'node:util';
import type Koffi from 'koffi';
import { type Mapper, mappingAt } from './mapper.js';

// Linux, macOS and FreeBSD each define these in their own sys/mman.h, and agree on them.
const PROT_READ = 1;
const MAP_SHARED = 1;
const MADV_NORMAL = 0;
const MADV_RANDOM = 1;
const MADV_DONTNEED = 4;

export function posixMapper(koffi: typeof Koffi): Mapper {
  // The process itself, so that the name of its C library does not matter.
  const libc = koffi.load(null);
  const mmap = libc.func('intptr_t mmap(void *, size_t, int, int, int, int64_t)');
  const munmap = libc.func('int munmap(intptr_t, size_t)');
  const madvise = libc.func('int madvise(intptr_t, size_t, int)');
  return {
    kind: 'mmap',
    reach: Number.POSITIVE_INFINITY,
    map(fd, position, length) {
      const address = BigInt(mmap(null, length, PROT_READ, MAP_SHARED, fd, position));
      if (address === -1n) throw new Error(`mmap failed with ${getSystemErrorName(-koffi.errno())}`);
      return mappingAt(koffi, address, length, {
        discard: (start, count) => madvise(start, count, MADV_DONTNEED),
        expectRandom: (isRandom) => madvise(address, length, isRandom ? MADV_RANDOM : MADV_NORMAL),
        unmap: () => munmap(address, length),
      });
    },
  };
}
