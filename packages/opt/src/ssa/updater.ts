// Finds the definition of a variable that reaches a point, placing phis on the way: Braun et al., "Simple and
// Efficient Construction of Static Single Assignment Form" (2013), with every block sealed. The paper's recursion
// is an explicit stack here, and a phi is only a number until it has proved not to be trivial.
import { ENTRY, NO_BLOCK, NO_VALUE, voidType, type Block, type IrFunction, type Type, type Value } from '@spillway/ir';
import type { Flow } from '../analysis/flow.js';
import { mapIntegers } from '../analysis/table.js';
import { inheritName } from '../edit/replacements.js';
import { Landmarks } from './landmarks.js';

/** A value, or the complement of a block whose phi is still undecided. The entry has no phi, so -1 is free. */
type Definition = number;

/** Once searches have visited this many blocks, and this many for each in the function, landmarks pay for themselves. */
const PATIENCE = { visits: 20_000, visitsPerBlock: 16 };

// By block, shared by one updater after another. An entry counts only if its stamp is the current variable's.
let exitStamps = new Int32Array(0);
let atExit = exitStamps;
let entryStamps = exitStamps;
let atEntry = exitStamps;

export class SsaUpdater {
  private readonly fn: IrFunction;
  private readonly predecessors: readonly (readonly Block[])[];
  private stamp = 0;
  private type: Type = voidType;
  private namesake = NO_VALUE;
  /** Joins whose predecessors are being searched, and the index of the next one for each: the first `depth` of these. */
  private readonly openJoins: Block[] = [];
  private readonly nextSources: number[] = [];
  private depth = 0;
  /** The joins that may need a phi for the current question, each after those that feed it: the first `joinCount`. */
  private readonly joins: Block[] = [];
  private joinCount = 0;
  private readonly definingBlocks: Block[] = [];
  private isAsked = false;
  private visitsLeft: number;
  private landmarks: Landmarks | undefined = undefined;

  constructor(private readonly flow: Flow) {
    this.fn = flow.fn;
    const { length } = (this.predecessors = flow.predecessors);
    this.visitsLeft = PATIENCE.visits + PATIENCE.visitsPerBlock * flow.order.length;
    if (length > atExit.length) {
      exitStamps = new Int32Array(4 * length);
      atExit = new Int32Array(4 * length);
      entryStamps = new Int32Array(4 * length);
      atEntry = new Int32Array(4 * length);
    }
    exitStamps.fill(0, 0, length);
    entryStamps.fill(0, 0, length);
  }

  /** Starts on a new variable. Its phis take the name and location of `namesake`. */
  begin(type: Type, namesake: Value): void {
    this.stamp++;
    this.type = type;
    this.namesake = namesake;
    this.isAsked = false;
    if (this.landmarks !== undefined) this.definingBlocks.length = 0;
    if (this.visitsLeft >= 0) return;
    this.landmarks = Landmarks.of(this.flow);
    this.visitsLeft = 2 ** 30;
  }

  /** Says what the variable holds at the end of a block. All definitions come before the first question. */
  define(block: Block, value: Value): void {
    if (this.landmarks !== undefined && exitStamps[block] !== this.stamp) this.definingBlocks.push(block);
    exitStamps[block] = this.stamp;
    atExit[block] = value;
  }

  valueAtEnd(block: Block): Value {
    return exitStamps[block] === this.stamp ? (resolve(atExit[block]) as Value) : this.valueOnEntry(block);
  }

  valueOnEntry(block: Block): Value {
    if (this.landmarks !== undefined && !this.isAsked) this.landmarks.find(this.definingBlocks);
    this.isAsked = true;
    const sources = this.predecessors[block];
    const definition = sources.length === 1 ? this.leaving(sources[0]) : this.entering(block);
    if (this.depth > 0) this.settleJoins();
    return (definition < 0 ? resolve(definition) : definition) as Value;
  }

  /** What reaches the end of a block. Climbs through blocks with one predecessor to a definition or a join. */
  private leaving(start: Block): Definition {
    const { predecessors, stamp } = this;
    let block = start;
    while (exitStamps[block] !== stamp) {
      const sources = predecessors[block];
      if (sources.length === 1 && this.landmarks === undefined) block = sources[0];
      else {
        atExit[block] = this.entering(block);
        exitStamps[block] = stamp;
      }
    }
    const definition = atExit[block];
    for (let below = start; below !== block; below = predecessors[below][0]) {
      this.visitsLeft--;
      exitStamps[below] = stamp;
      atExit[below] = definition;
    }
    return definition;
  }

  /** What reaches the start of a join or the entry; with landmarks, of any block. A join that is new is opened. */
  private entering(block: Block): Definition {
    if (entryStamps[block] === this.stamp) return atEntry[block];
    const { landmarks } = this;
    let definition: Definition = ~block;
    this.visitsLeft -= this.predecessors[block].length;
    if (landmarks === undefined ? block !== ENTRY : landmarks.isMerge(block)) {
      this.openJoins[this.depth] = block;
      this.nextSources[this.depth++] = 0;
    } else {
      const above = landmarks === undefined ? NO_BLOCK : landmarks.above(block);
      definition = above === NO_BLOCK ? this.fn.undef(this.type) : this.leaving(above);
    }
    entryStamps[block] = this.stamp;
    return (atEntry[block] = definition);
  }

  /** Searches behind the open joins, and gives a phi to each one that needs it. */
  private settleJoins(): void {
    const { openJoins, nextSources, predecessors, joins, stamp } = this;
    let mayHaveTrivialPhis = false;
    this.joinCount = 0;
    for (let top = this.depth - 1; top >= 0; top = this.depth - 1) {
      const join = openJoins[top];
      const sources = predecessors[join];
      let next = nextSources[top];
      while (next < sources.length && exitStamps[sources[next]] === stamp) next++;
      if (next < sources.length) {
        nextSources[top] = next + 1;
        this.leaving(sources[next]);
        continue;
      }
      this.depth = top;
      if (!dropIfTrivial(join, sources)) joins[this.joinCount++] = join;
      else if (this.joinCount > 0) mayHaveTrivialPhis = this.flow.hasLoops;
    }
    while (mayHaveTrivialPhis) mayHaveTrivialPhis = this.dropTrivialPhis();
    if (this.joinCount > 0) this.placePhis();
  }

  /** Within a loop, a phi may turn out trivial only once a later one has. Tells whether any did. */
  private dropTrivialPhis(): boolean {
    const { joins, joinCount, predecessors } = this;
    let kept = 0;
    for (let index = 0; index < joinCount; index++) {
      const join = joins[index];
      if (!dropIfTrivial(join, predecessors[join])) joins[kept++] = join;
    }
    this.joinCount = kept;
    return kept < joinCount;
  }

  private placePhis(): void {
    const { fn, joins, joinCount } = this;
    for (let index = 0; index < joinCount; index++) {
      const join = joins[index];
      const first = fn.first(join);
      const phi = fn.createPhi(this.type);
      fn.setLocation(phi, fn.location(first));
      fn.insert(phi, join, first);
      inheritName(fn, this.namesake, phi);
      atEntry[join] = phi;
    }
    for (let index = 0; index < joinCount; index++) {
      const sources = this.predecessors[joins[index]];
      fn.setIncoming(atEntry[joins[index]] as Value, sources.slice(), mapIntegers(sources, valueLeaving));
    }
  }
}

/** Follows the phis that have been decided. */
function resolve(definition: Definition): Definition {
  let final = definition;
  while (final < 0 && atEntry[~final] !== final) final = atEntry[~final];
  if (definition < 0) atEntry[~definition] = final;
  return final;
}

function valueLeaving(block: Block): Value {
  return resolve(atExit[block]) as Value;
}

/** If only one definition other than its own phi reaches a join, lets that stand for the phi. */
function dropIfTrivial(join: Block, sources: readonly Block[]): boolean {
  let only: Definition = NO_VALUE;
  for (let index = sources.length - 1; index >= 0; index--) {
    let operand: Definition = atExit[sources[index]];
    if (operand < 0) operand = resolve(operand);
    if (operand === ~join || operand === only) continue;
    if (only !== NO_VALUE) return false;
    only = operand;
  }
  if (only !== NO_VALUE) atEntry[join] = only;
  return only !== NO_VALUE;
}
