export { linear } from './linear.js';
export { poletto } from './poletto.js';
