// Finds the definition of a variable that reaches a point, placing phis on the way: Braun et al., "Simple and
// Efficient Construction of Static Single Assignment Form" (2013), with every block sealed. The paper's recursion
// is an explicit stack here, and a phi is only a number until it has proved not to be trivial.
import { ENTRY, NO_BLOCK, NO_VALUE, voidType, type Block, type IrFunction, type Type, type Value } from '@spillway/ir';
import type { Flow } from '../analysis/flow.js';
import { mapIntegers, Marks, Table } from '../analysis/table.js';
import { inheritName } from '../edit/replacements.js';
import { Landmarks } from './landmarks.js';

/** A value, or the complement of a block whose phi is still undecided. The entry has no phi, so -1 is free. */
type Definition = number;

/** Once searches have visited this many blocks, and this many for each in the function, landmarks pay for themselves. */
const PATIENCE = { visits: 20_000, visitsPerBlock: 16 };

const defined = new Marks();
const atEnd = new Table(NO_VALUE);
const searched = new Marks();
const onEntry = new Table<Definition>(0);

export class SsaUpdater {
  private readonly fn: IrFunction;
  private type: Type = voidType;
  private namesake = NO_VALUE;
  /** Joins whose predecessors are being searched, each with the index of the next one. */
  private readonly stack: number[] = [];
  /** Joins that were searched for the current question, each after those that feed it. */
  private readonly joins: Block[] = [];
  private readonly definingBlocks: Block[] = [];
  private isAsked = false;
  private visitsLeft: number;
  private landmarks: Landmarks | undefined = undefined;

  constructor(private readonly flow: Flow) {
    this.fn = flow.fn;
    this.visitsLeft = PATIENCE.visits + PATIENCE.visitsPerBlock * flow.order.length;
  }

  /** Starts on a new variable. Its phis take the name and location of `namesake`. */
  begin(type: Type, namesake: Value): void {
    this.type = type;
    this.namesake = namesake;
    defined.clear();
    searched.clear();
    this.isAsked = false;
    if (this.landmarks !== undefined) this.definingBlocks.length = 0;
    if (this.visitsLeft >= 0) return;
    this.landmarks = Landmarks.of(this.flow);
    this.visitsLeft = 2 ** 30;
  }

  /** Says what the variable holds at the end of a block. All definitions come before the first question. */
  define(block: Block, value: Value): void {
    if (defined.add(block) && this.landmarks !== undefined) this.definingBlocks.push(block);
    atEnd.set(block, value);
  }

  valueAtEnd(block: Block): Value {
    return defined.has(block) ? atEnd.get(block) : this.valueOnEntry(block);
  }

  valueOnEntry(block: Block): Value {
    if (this.landmarks !== undefined && !this.isAsked) this.landmarks.find(this.definingBlocks);
    this.isAsked = true;
    const definition = this.search(block);
    if (this.stack.length > 0) {
      this.searchJoins();
      this.dropTrivialPhis();
      this.placePhis();
    }
    return this.resolve(definition) as Value;
  }

  /** Climbs through blocks with one predecessor to a definition or a join. A join that is new goes on the stack. */
  private search(start: Block): Definition {
    if (this.landmarks !== undefined) return this.leap(this.landmarks, start);
    const { predecessors } = this.flow;
    let block = start;
    this.visitsLeft--;
    while (!searched.has(block) && predecessors[block].length === 1 && !defined.has(predecessors[block][0])) {
      block = predecessors[block][0];
    }
    if (searched.add(block)) {
      if (block === ENTRY) onEntry.set(block, this.fn.undef(this.type));
      else if (predecessors[block].length === 1) onEntry.set(block, atEnd.get(predecessors[block][0]));
      else {
        onEntry.set(block, ~block);
        this.stack.push(block, 0);
      }
    }
    const definition = onEntry.get(block);
    for (let below = start; below !== block; below = predecessors[below][0]) {
      this.visitsLeft--;
      searched.add(below);
      onEntry.set(below, definition);
    }
    return definition;
  }

  /** Like `search`, but passes the joins where nothing can change too. */
  private leap(landmarks: Landmarks, block: Block): Definition {
    if (!searched.add(block)) return onEntry.get(block);
    let definition: Definition = ~block;
    if (landmarks.isMerge(block)) this.stack.push(block, 0);
    else {
      const above = landmarks.above(block);
      if (above === NO_BLOCK) definition = this.fn.undef(this.type);
      else definition = defined.has(above) ? atEnd.get(above) : this.leap(landmarks, above);
    }
    onEntry.set(block, definition);
    return definition;
  }

  private searchJoins(): void {
    const { stack } = this;
    while (stack.length > 0) {
      const join = stack[stack.length - 2] as Block;
      const sources = this.flow.predecessors[join];
      const next = stack[stack.length - 1]++;
      if (next === sources.length) {
        stack.pop();
        stack.pop();
        this.joins.push(join);
      } else if (!defined.has(sources[next])) this.search(sources[next]);
    }
  }

  private resolve(definition: Definition): Definition {
    let final = definition;
    while (final < 0 && onEntry.get(~final) !== final) final = onEntry.get(~final);
    if (definition < 0) onEntry.set(~definition, final);
    return final;
  }

  private leaving(block: Block): Definition {
    return defined.has(block) ? atEnd.get(block) : this.resolve(onEntry.get(block));
  }

  private dropTrivialPhis(): void {
    const { joins } = this;
    for (let changed = true; changed;) {
      changed = false;
      for (let index = 0; index < joins.length; index++) {
        const join = joins[index];
        if (onEntry.get(join) !== ~join) continue;
        const only = this.onlyOperand(join);
        if (only === NO_VALUE) continue;
        onEntry.set(join, only);
        changed = this.flow.hasLoops;
      }
    }
  }

  /** The one definition, other than its own phi, that reaches a join. */
  private onlyOperand(join: Block): Definition {
    const sources = this.flow.predecessors[join];
    let only: Definition = NO_VALUE;
    for (let index = 0; index < sources.length; index++) {
      const operand = this.leaving(sources[index]);
      if (operand === ~join || operand === only) continue;
      if (only !== NO_VALUE) return NO_VALUE;
      only = operand;
    }
    return only;
  }

  private placePhis(): void {
    const { fn, joins } = this;
    let placed = 0;
    for (let index = 0; index < joins.length; index++) {
      const join = joins[index];
      if (onEntry.get(join) !== ~join) continue;
      const phi = fn.createPhi(this.type);
      fn.setLocation(phi, fn.location(fn.first(join)));
      fn.insert(phi, join, fn.first(join));
      inheritName(fn, this.namesake, phi);
      onEntry.set(join, phi);
      joins[placed++] = join;
    }
    for (let index = 0; index < placed; index++) {
      const sources = this.flow.predecessors[joins[index]];
      const values = mapIntegers(sources, (source) => this.leaving(source) as Value);
      fn.setIncoming(onEntry.get(joins[index]) as Value, sources.slice(), values);
    }
    joins.length = 0;
  }
}
