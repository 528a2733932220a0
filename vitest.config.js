import { fileURLToPath } from 'node:url';
import { defineConfig } from 'vitest/config';

const built = (file) => fileURLToPath(new URL(`dist/${file}`, import.meta.url));

// Tests run the built package, as users do: worker threads and child processes need real JavaScript files.
export default defineConfig({
  resolve: {
    alias: [
      { find: /^lasmap$/, replacement: built('index.js') },
      { find: 'lasmap/export', replacement: built('export/index.js') },
      { find: 'lasmap/plot', replacement: built('export/plot/index.js') },
    ],
  },
  // Node 20 has no `using`.
  oxc: { target: 'node20', include: /\.js$/, exclude: /node_modules|\/dist\// },
  test: {
    include: ['test/**/*.test.js'],
    maxWorkers: '100%',
    testTimeout: 120_000,
    hookTimeout: 120_000,
    server: { deps: { external: [/\/dist\//] } },
  },
});
