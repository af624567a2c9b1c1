export { limits } from './limits.js';
export { parseTinyC, type ParseOptions } from './parse-tinyc.js';
