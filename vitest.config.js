import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    include: ['test/{unit,integration}/**/*.test.js'],
    // Tests run the compiled code as Node does: transformed imports slow the hot loops severalfold.
    server: { deps: { external: [/\/dist\//] } },
    maxWorkers: 2,
    testTimeout: 240_000,
    hookTimeout: 240_000,
  },
});
