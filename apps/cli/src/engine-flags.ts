/** What V8 is told before a long compilation. Flags come and go with its versions, so only measured ones get any. */

/** The flags for inputs of at least so many bytes. */
interface Tuning {
  readonly from: number;
  readonly flags: readonly string[];
}

const MEDIUM = 80_000;
const LARGE = 1_000_000;
const HUGE = 50_000_000;

/**
 * A compilation is over before V8 has optimised all of its hot code, so what counts is how soon each function is
 * done. Inlining accessors and nothing larger halves TurboFan's work.
 */
const QUICK_TURBOFAN = [
  '--max-inlined-bytecode-size=30',
  '--max-inlined-bytecode-size-small=60',
  '--no-turbo-loop-peeling',
];

/** The same for Maglev, the quicker optimiser that Node has from version 24 on. */
const QUICK_MAGLEV = ['--max-maglev-inlined-bytecode-size=30', '--no-maglev-loop-peeling'];

/** These passes of TurboFan, and more inlining, take longer than they save. Without them it can afford to start sooner. */
const LEAN_TURBOFAN = [
  '--max-inlined-bytecode-size=30',
  '--max-inlined-bytecode-size-small=30',
  '--max-inlined-bytecode-size-cumulative=100',
  '--no-turbo-cf-optimization',
  '--no-turbo-escape',
  '--no-turbo-loop-peeling',
  '--no-turbo-loop-variable',
  '--no-turbo-move-optimization',
  '--no-turbo-splitting',
  '--no-turbo-store-elimination',
];

/** The whole of a large module outlives the young generation, so that grows at once. */
const GROW_AT_ONCE = '--semi-space-growth-factor=16';

/** Only a huge input repays optimising a function a second time. */
const WITH_MAGLEV: readonly Tuning[] = [
  { from: HUGE, flags: [...QUICK_MAGLEV, ...QUICK_TURBOFAN, '--invocation-count-for-turbofan=30000'] },
  { from: LARGE, flags: [...QUICK_MAGLEV, '--no-turbofan', '--invocation-count-for-maglev=1000'] },
  { from: MEDIUM, flags: [...QUICK_MAGLEV, '--no-turbofan', '--invocation-count-for-maglev=2500'] },
];

/**
 * By Node's major version, largest inputs first. A budget or an invocation count is how long a function runs before
 * it is optimised: the shorter the job, the fewer repay that.
 */
const TUNINGS: Readonly<Record<number, readonly Tuning[] | undefined>> = {
  20: [
    { from: LARGE, flags: [...LEAN_TURBOFAN, '--interrupt-budget=80000', GROW_AT_ONCE] },
    { from: MEDIUM, flags: [...QUICK_TURBOFAN, '--interrupt-budget=400000'] },
  ],
  22: [
    { from: LARGE, flags: [...QUICK_TURBOFAN, '--invocation-count-for-turbofan=6000', GROW_AT_ONCE] },
    { from: MEDIUM, flags: [...QUICK_TURBOFAN, '--invocation-count-for-turbofan=16000'] },
  ],
  24: WITH_MAGLEV,
  26: WITH_MAGLEV,
};

/** The flags for a major version of Node and an amount of input; often none. */
export function flagsFor(nodeVersion: number, inputBytes: number): readonly string[] {
  return TUNINGS[nodeVersion]?.find(({ from }) => inputBytes >= from)?.flags ?? [];
}
