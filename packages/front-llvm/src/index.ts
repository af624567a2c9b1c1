export { limits } from './limits.js';
export { parseLlvm, type ParseOptions } from './parse.js';
