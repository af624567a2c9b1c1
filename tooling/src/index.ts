export { hasTool, needs } from './system-tools.js';
export { root } from './workspace.js';
