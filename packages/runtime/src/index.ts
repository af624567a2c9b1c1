export { machineFunctionFor } from './machine-functions.js';
export { replaceableNames, runtimeFor, runtimeNames } from './select.js';
