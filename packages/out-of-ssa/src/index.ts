export { leaveSsa } from './leave-ssa.js';
