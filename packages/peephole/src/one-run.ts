import type { MachineFunction } from '@spillway/mir';
import type { RuleListener } from './rule-table.js';

type Run = (fn: MachineFunction, listener: RuleListener | undefined) => void;

let isRunning = false;

/** Runs share their tables, so one that a listener started would leave the first with another function's facts. */
export function runAlone(run: Run, fn: MachineFunction, listener: RuleListener | undefined): void {
  if (isRunning) throw new Error(`the peephole pass cannot start on ${fn.name} from the listener of another run`);
  isRunning = true;
  try {
    run(fn, listener);
  } finally {
    isRunning = false;
  }
}
