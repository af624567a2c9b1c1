import { computeIntervals } from '@spillway/dataflow';
import { allocationFromHomes, NOWHERE, rematerializableDefinitions, SPILLED } from '@spillway/mir';

/** Gives the busiest values first choice of a register that is free wherever they are live. */
function allocate(fn, registers, trace) {
  const intervals = computeIntervals(fn);

  // Calls `visit` with each position at which a value is live.
  const eachPosition = (value, visit) => {
    for (let range = intervals.firstRange(value); range < intervals.endRange(value); range++) {
      for (let position = intervals.from(range); position < intervals.to(range); position++) visit(position);
    }
  };

  // How often each value is expected to be read or written.
  const weights = new Float64Array(fn.registerCount);
  for (const value of intervals.byStart) {
    for (let use = intervals.firstUse(value); use < intervals.endUse(value); use++) {
      weights[value] += fn.frequencies[intervals.blockAt(intervals.usePosition(use))];
    }
  }

  // The registers that are taken at each position, one bit each. Calls and arguments have taken some already.
  const taken = Int32Array.from({ length: intervals.positionCount }, (_, position) => intervals.fixedAt(position));

  const constants = rematerializableDefinitions(fn);
  const homes = new Int32Array(fn.registerCount);
  for (const value of intervals.byStart.toSorted((a, b) => weights[b] - weights[a])) {
    let busy = 0;
    eachPosition(value, (position) => (busy |= taken[position]));
    const register = registers.classes[fn.classOf(value)].order.find((each) => (busy & (1 << each)) === 0);
    if (register === undefined) {
      homes[value] = constants[value] === -1 ? SPILLED : NOWHERE;
      trace?.({ step: 'spill', registers: [value] });
    } else {
      homes[value] = register;
      eachPosition(value, (position) => (taken[position] |= 1 << register));
      trace?.({ step: 'select', registers: [value], place: register });
    }
  }
  return allocationFromHomes(fn, registers, homes);
}

export default { name: 'first-fit', input: 'coalesced', allocate };
