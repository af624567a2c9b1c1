export { layOutBlocks } from './block-layout.js';
export { privateConvention, privateFunctions } from './boundaries.js';
export { layOutFrame } from './frame/lay-out-frame.js';
export { shrinkWrap, type Wrapping } from './frame/shrink-wrap.js';
export { legalizeFunction } from './legalize-function.js';
export { selectInstructions, type SelectionOptions } from './select/select-function.js';
export { isEmitted, ModuleSymbols } from './symbols.js';
