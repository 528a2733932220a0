import { chmodSync, readFileSync } from 'node:fs';

const { dependencies } = JSON.parse(readFileSync(new URL('package.json', import.meta.url), 'utf8'));
const isExternal = (id) => id.startsWith('node:') || Object.keys(dependencies).some((name) => id.startsWith(name));

// All in one folder, where the code looks for its workers' files.
const bundle = (input, chunkFileNames) => ({
  input,
  platform: 'node',
  external: isExternal,
  output: { dir: 'dist/bundle', chunkFileNames, comments: false },
});

export default [
  bundle(
    { index: 'dist/index.js', export: 'dist/export/index.js', plot: 'dist/export/plot/index.js' },
    'library-[name].js',
  ),
  bundle({ 'lasmap-worker': 'dist/laz/threads/lasmap-worker.js' }),
  // Apart from the library, which its many lazy commands would cut into small pieces.
  {
    ...bundle({ cli: 'dist/cli/main.js', worker: 'dist/cli/worker.js' }, 'cli-[name].js'),
    plugins: [{ name: 'executable', writeBundle: () => chmodSync('dist/bundle/cli.js', 0o755) }],
  },
];
