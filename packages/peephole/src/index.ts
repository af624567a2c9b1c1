export { optimizeAfterAllocation } from './after-allocation.js';
export type { RuleListener } from './rule-table.js';
