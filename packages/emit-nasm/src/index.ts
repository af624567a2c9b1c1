export { amendNasmObject } from './amend.js';
export { NasmError } from './nasm-error.js';
export { NasmWriter } from './writer.js';
