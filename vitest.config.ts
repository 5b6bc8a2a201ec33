import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    include: ['test/**/*.test.ts'],
    // These read data sets that live outside the repository; `npm run test:shared` runs them.
    exclude: process.env.HINDCAST_SHARED ? [] : ['test/shared/**'],
    testTimeout: 120_000,
    // A zone far from UTC shows up any use of the machine's own.
    env: { TZ: 'Pacific/Chatham' },
  },
});
