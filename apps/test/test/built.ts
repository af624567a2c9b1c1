import { createRequire } from 'node:module';
import type { Subject } from '../src/subject.js';

/** `src/spillway.ts` as the build bundled it. The compiler runs twice as fast that way as it does module by module. */
export const spillway: Subject = createRequire(import.meta.url)('../dist/subject.cjs').spillway;
