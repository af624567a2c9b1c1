export { default } from './tooling/src/vitest-config.js';
