export { distance, distanceAllocator, nearest, type DistanceOptions } from './allocator.js';
export { minimumCut, type Arc } from './minimum-cut.js';
export { expectedDistances } from './next-use.js';
