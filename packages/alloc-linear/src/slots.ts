import type { LiveIntervals } from '@spillway/dataflow';
import { slotPlace, type MachineFunction, type Register } from '@spillway/mir';
import { Piece, PieceQueue } from './piece.js';

/**
 * Gives a slot to each of some values, which are in order of start, and returns the slots' sizes. Values of one size
 * share a slot if one has ended before the other starts. The slots that are mentioned most get the short addresses.
 */
export function shareSlots(
  fn: MachineFunction,
  intervals: LiveIntervals,
  values: readonly Register[],
  homes: Int32Array,
): number[] {
  const slots: { readonly size: number; readonly values: Register[]; mentions: number }[] = [];
  const vacantBySize = new Map<number, number[]>();
  // An empty piece at the end of each value marks when its slot comes free.
  const endings = new PieceQueue();
  for (const value of values) {
    const start = intervals.start(value);
    for (let ended = endings.takeUpTo(start); ended !== undefined; ended = endings.takeUpTo(start)) {
      vacantBySize.get(fn.sizeOf(ended.value))?.push(homes[ended.value]);
    }
    const size = fn.sizeOf(value);
    if (!vacantBySize.has(size)) vacantBySize.set(size, []);
    homes[value] = vacantBySize.get(size)?.pop() ?? slots.push({ size, values: [], mentions: 0 }) - 1;
    slots[homes[value]].values.push(value);
    slots[homes[value]].mentions += intervals.endUse(value) - intervals.firstUse(value);
    endings.add(new Piece(value, intervals.end(value), intervals.end(value), 0, 0));
  }
  slots.sort((a, b) => b.mentions - a.mentions);
  for (let index = 0; index < slots.length; index++) {
    for (const value of slots[index].values) homes[value] = slotPlace(index);
  }
  return slots.map(({ size }) => size);
}
