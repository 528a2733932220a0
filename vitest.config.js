import { fileURLToPath } from 'node:url';
import { defineConfig } from 'vitest/config';

// Tests run the built package, as users do: worker threads and child processes need real JavaScript files.
export default defineConfig({
  resolve: { alias: [{ find: /^lasmap$/, replacement: fileURLToPath(new URL('dist/index.js', import.meta.url)) }] },
  test: {
    include: ['test/**/*.test.js'],
    testTimeout: 120_000,
    hookTimeout: 120_000,
    server: { deps: { external: [/\/dist\//] } },
  },
});
