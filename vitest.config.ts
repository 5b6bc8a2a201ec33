import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    include: ['test/**/*.test.ts'],
    // These read data sets that live outside the repository; `npm run test:shared` runs them.
    exclude: process.env.HINDCAST_SHARED ? [] : ['test/shared/**'],
    testTimeout: 120_000,
    // Most tests wait on a child process or the disk, so no processor need be kept free.
    maxWorkers: '100%',
    // A zone far from UTC shows up any use of the machine's own.
    env: { TZ: 'Pacific/Chatham' },
  },
});
