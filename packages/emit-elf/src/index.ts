export { LinkError } from './link-error.js';
export { linkExecutable } from './link.js';
export { ElfWriter } from './writer.js';
