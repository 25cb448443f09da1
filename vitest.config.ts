import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    include: ['test/**/*.test.ts'],
    setupFiles: ['test/support/setup.ts'],
    // The default leaves a core idle, which on two cores doubles the time.
    maxWorkers: '100%',
    // Limits that catch a hang. No test measures speed.
    testTimeout: 180_000,
    hookTimeout: 180_000,
  },
});
