import { briggs, chaitin, dsatur, irc, naive } from '@spillway/alloc-coloring';
import { distance, nearest } from '@spillway/alloc-distance';
import { linear, poletto } from '@spillway/alloc-linear';
import type { Allocator } from '@spillway/mir';
import { OptionError } from './options.js';

/** The built-in allocators, simplest first. */
export const allocators: readonly Allocator[] = [
  naive,
  chaitin,
  briggs,
  irc,
  dsatur,
  poletto,
  linear,
  nearest,
  distance,
];

/** Their names. */
export const allocatorNames: readonly string[] = allocators.map((allocator) => allocator.name);

/** The allocator that was asked for, or the level's own. */
export function chooseAllocator(choice: string | Allocator | undefined, level: number): Allocator {
  if (choice === undefined) return level === 2 ? distance : linear;
  if (typeof choice !== 'string') return choice;
  const allocator = allocators.find(({ name }) => name === choice);
  if (allocator === undefined)
    throw new OptionError(`no allocator is named ${choice}; there are ${allocatorNames.join(', ')}`);
  return allocator;
}
