export { allocateChecked, checkAllocation } from './check.js';
export { AllocationError } from './error.js';
export { randomFunction, type RandomFunctionOptions } from './random-function.js';
export { randomRegisterFile } from './random-registers.js';
