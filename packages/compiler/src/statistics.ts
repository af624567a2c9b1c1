import type { AllocationCounts } from '@spillway/mir';

/** What one function came to. */
export interface FunctionStatistics extends AllocationCounts {
  readonly name: string;
}

/** Figures about one compilation. */
export class Statistics {
  /** Milliseconds by pass, in the order in which they first ran. */
  readonly times: Map<string, number> = new Map();
  /** Filled only with the `statistics` option. */
  readonly functions: FunctionStatistics[] = [];
  /** The size of the machine code; 0 when the output is NASM. */
  codeBytes: number = 0;

  private charged = 0;

  /** Runs `work`, and charges to `pass` whatever time it has not charged to others. */
  timed<Result>(pass: string, work: () => Result): Result {
    const start = performance.now() - this.charged;
    const result = work();
    this.charge(pass, start + this.charged);
    return result;
  }

  /** Charges the time since `start` to `pass`. */
  charge(pass: string, start: number): void {
    const elapsed = performance.now() - start;
    this.charged += elapsed;
    this.times.set(pass, (this.times.get(pass) ?? 0) + elapsed);
  }
}
