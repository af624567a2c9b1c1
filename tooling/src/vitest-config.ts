import { join, sep } from 'node:path';
import type { ViteUserConfig } from 'vitest/config';
import { sourceAliases } from './source-aliases.js';
import { allMembers, root } from './workspace.js';

// Started inside a member of the workspace, vitest runs that member's tests; at the root, everyone's.
const current = allMembers().find((member) => (process.cwd() + sep).startsWith(join(root, member) + sep));

const config: ViteUserConfig = {
  root: join(root, current ?? '.'),
  cacheDir: join(root, 'node_modules/.vite'),
  resolve: { alias: sourceAliases },
  test: {
    include: current ? ['test/**/*.test.ts'] : ['{packages/*,apps/*,tooling}/test/**/*.test.ts'],
    maxWorkers: 2,
    testTimeout: 120_000,
    hookTimeout: 120_000,
  },
};

export default config;
