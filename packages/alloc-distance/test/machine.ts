import { allocateChecked } from '@spillway/alloc-check';
import { distance } from '@spillway/alloc-distance';
import { countAllocation, parseFunction, type Allocator, type Register, type RegisterFile } from '@spillway/mir';
import type { TraceEvent } from '@spillway/mir';

/** A machine of `count` registers in one class. */
export function machine(count: number, calleeSaved = 0): RegisterFile {
  const order = Array.from({ length: count }, (_, register) => register as Register);
  return {
    names: Array.from({ length: 32 }, (_, register) => `r${register}`),
    classes: [{ name: 'general', order, spare: [] }],
    calleeSaved,
  };
}

/** Allocates the function with this body, proves the result and measures it. */
export function run(body: string, registers: RegisterFile, allocator: Allocator = distance) {
  const fn = parseFunction(`function f {\n${body}\n}\n`);
  const events: TraceEvent[] = [];
  const allocation = allocateChecked(allocator, fn, registers, undefined, (event) => events.push(event));
  const evictions = events.filter(({ step }) => step === 'evict');
  const evicted = [...new Set(evictions.map((event) => fn.registerNames.get(event.registers[0])))];
  const used = new Set([...Array.from(allocation.places), ...allocation.edits.map(({ to }) => to)]);
  return { fn, allocation, evictions, evicted, used, ...countAllocation(fn, allocation) };
}
