import { Attribute, Op, type IrFunction, type Module } from '@spillway/ir';
import { simplifyFrom } from './algebra/simplify.js';
import { callsReturnsTwice, type LinkingOptions } from './analysis/definitions.js';
import { flowOf } from './analysis/flow.js';
import { keepsVariablesInMemory, looksOptimized } from './analysis/maturity.js';
import { inferAttributes } from './calls/attributes.js';
import { removeDeadSymbols } from './calls/dead-symbols.js';
import { Inliner } from './calls/inline.js';
import { markTailCalls } from './calls/tail-calls.js';
import { eliminateTailRecursion } from './calls/tail-recursion.js';
import { threadJumps } from './control/jump-threading.js';
import { formSelects } from './control/selects.js';
import { simplifyControlFlow } from './control/simplify-cfg.js';
import { hoistInvariants } from './loops/invariant-motion.js';
import { rotateLoops } from './loops/rotate.js';
import { unrollLoops } from './loops/unroll.js';
import { widenInductionVariables } from './loops/widen.js';
import { propagateConstants } from './scalar/constant-propagation.js';
import { removeDeadCode } from './scalar/dead-code.js';
import { removeDeadStores } from './scalar/dead-stores.js';
import { numberValues } from './scalar/value-numbering.js';
import { constructSsa } from './ssa/construct.js';
import { gatherAllocas } from './ssa/gather.js';

/** How `optimize` works. */
export interface OptimizeOptions extends LinkingOptions {
  /** 1 runs the cheap passes, and 2 all. */
  readonly level: 1 | 2;
  /** The module was linked from several, so even code that is already optimised may have calls worth inlining. */
  readonly linked?: boolean;
  /** Runs each pass, or does not, and tells whether it changed anything. `fn` is absent for a pass on the module. */
  readonly run?: (name: string, fn: IrFunction | undefined, pass: () => boolean) => boolean;
}

/** What the passes share while they work on one module. */
interface Context {
  readonly inliner: Inliner;
  /** How many values each function had when it was last simplified. */
  readonly simplified: Map<IrFunction, number>;
}

type Pass = (fn: IrFunction, options: OptimizeOptions, context: Context) => boolean;

const passes = {
  'gather-allocas': gatherAllocas,
  ssa: constructSsa,
  simplify: (fn, options, { simplified }): boolean => simplifyFrom(fn, options, simplified.get(fn) ?? 0),
  'simplify-cfg': simplifyControlFlow,
  'dead-code': removeDeadCode,
  inline: (fn, _, { inliner }): boolean => inliner.inlineInto(fn),
  sccp: propagateConstants,
  gvn: numberValues,
  'thread-jumps': threadJumps,
  'tail-recursion': eliminateTailRecursion,
  attributes: inferAttributes,
  select: formSelects,
  rotate: rotateLoops,
  licm: hoistInvariants,
  unroll: unrollLoops,
  widen: widenInductionVariables,
  'dead-stores': removeDeadStores,
  'tail-calls': markTailCalls,
} satisfies Record<string, Pass>;

/** A pass by its name, which succeeds if it changes something; or a test. */
type Action = keyof typeof passes | ((fn: IrFunction) => boolean);
/** An action; or a list, whose other steps are taken only if the first succeeds. */
type Step = Action | readonly [Action, ...Step[]];

const hasLoops = (fn: IrFunction): boolean => flowOf(fn).hasLoops;
const isKept = (fn: IrFunction): boolean => fn.symbol.body === fn;

/**
 * Callees first, a function gets `early`, then its calls inlined, `inlined` if any were, and `middle`.
 * `late` is for the functions that are still needed after all that. One that is likely to vanish into its only caller
 * gets `postponed` in place of `middle`, which it has along with that caller, or else once inlining is over.
 *
 * `gvn` simplifies every instruction, and a later `simplify` only what has been added since.
 */
type Schedule = Record<'early' | 'inlined' | 'middle' | 'late', readonly Step[]> & { postponed?: readonly Step[] };

// prettier-ignore
const schedules: Record<1 | 2, Schedule> = {
  1: {
    early: ['gather-allocas', 'ssa'],
    inlined: ['ssa'],
    middle: ['simplify', 'simplify-cfg', 'dead-code'],
    late: [],
  },
  2: {
    early: ['gather-allocas', 'ssa', 'simplify-cfg'],
    inlined: ['ssa'],
    postponed: ['attributes'],
    middle: [
      'sccp', 'simplify-cfg', 'gvn', 'dead-code', ['ssa', 'gvn', 'dead-code'], 'simplify-cfg',
      ['thread-jumps', 'simplify', 'dead-code', 'simplify-cfg', ['thread-jumps', 'simplify-cfg']],
      'tail-recursion', 'attributes',
    ],
    late: [
      ['select', 'simplify-cfg', ['select', 'simplify-cfg'], 'simplify'],
      [hasLoops,
        ['rotate', 'simplify', 'simplify-cfg'], 'licm',
        ['unroll', 'simplify', 'simplify-cfg', ['unroll', 'simplify', 'simplify-cfg'], 'dead-code', 'ssa'],
        'widen', 'gvn', 'licm', 'simplify-cfg'],
      'dead-stores', 'dead-code', 'tail-calls',
    ],
  },
};

/** The names that `OptimizeOptions.run` is called with. */
export const optimizationPassNames: readonly string[] = [...Object.keys(passes), 'dead-symbols'];

/** Optimises a module in place. Functions that another optimiser has been through are left as they are. */
export function optimize(module: Module, options: OptimizeOptions): void {
  const { level, linked = false, run = (_name, _fn, pass): boolean => pass() } = options;
  const { functions } = module;
  const raw = new Set(looksOptimized(functions) ? functions.filter(keepsVariablesInMemory) : functions);
  const hasNewKnowledge = level === 2 && (linked || functions.some((fn) => fn.entryCount > 0));
  if (raw.size === 0 && !hasNewKnowledge) return;

  const inliner = new Inliner(module, options, level === 1);
  const context: Context = { inliner, simplified: new Map() };
  const attempt = (fn: IrFunction, action: Action): boolean => {
    if (typeof action === 'function') return action(fn);
    const pass: Pass = passes[action];
    return run(action, fn, () => {
      const changed = pass(fn, options, context);
      if (action === 'simplify' || action === 'gvn') context.simplified.set(fn, fn.valueCount);
      return changed;
    });
  };
  const perform = (fn: IrFunction, steps: readonly Step[]): void => {
    for (const step of steps) {
      if (typeof step !== 'object') attempt(fn, step);
      else if (attempt(fn, step[0])) perform(fn, step.slice(1));
    }
  };

  const { early, inlined, postponed, middle, late } = schedules[level];
  const { graph } = inliner;
  // After `longjmp`, variables keep what was last stored in them only if they are left in memory.
  const offLimits = new Set(graph.bottomUp.filter(callsReturnsTwice));
  const calledOffLimits = new Set([...offLimits].flatMap((fn) => fn.findAll(Op.Call).map((call) => fn.callee(call))));
  const canWait = ({ symbol }: IrFunction): boolean =>
    graph.isUsedOnce(symbol) && !(symbol.attributes & Attribute.NoInline) && !calledOffLimits.has(symbol);

  const treated: IrFunction[] = [];
  const waiting: IrFunction[] = [];
  for (const fn of graph.bottomUp) {
    const isOffLimits = offLimits.has(fn);
    const isRaw = raw.has(fn) && !isOffLimits;
    if (isRaw) perform(fn, early);
    const hasGrown = (raw.has(fn) || hasNewKnowledge) && attempt(fn, 'inline') && !isOffLimits;
    if (hasGrown) perform(fn, inlined);
    if (!isRaw && !hasGrown) continue;
    const waits = postponed !== undefined && canWait(fn);
    perform(fn, waits ? postponed : middle);
    inliner.noteFinished(fn);
    treated.push(fn);
    if (waits) waiting.push(fn);
  }
  const dropDeadSymbols = (): boolean => run('dead-symbols', undefined, () => removeDeadSymbols(module));
  dropDeadSymbols();
  const overdue = waiting.filter(isKept);
  for (const fn of overdue) perform(fn, middle);
  // What only their dead code named must go too: it may name symbols that nothing defines.
  if (overdue.length > 0) dropDeadSymbols();
  for (const fn of treated.filter(isKept)) perform(fn, late);
}
