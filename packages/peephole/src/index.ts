export { optimizeAfterAllocation } from './after-allocation.js';
export { optimizeBeforeAllocation } from './before-allocation.js';
export type { RuleListener } from './rule-table.js';
