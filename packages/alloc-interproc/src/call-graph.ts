import {
  Anchor,
  maskOf,
  NO_INSTRUCTION,
  Trait,
  type Block,
  type Instruction,
  type MachineFunction,
  type RegisterFile,
  type RegisterMask,
} from '@spillway/mir';

/** How much of a function's calling convention is open to choice. */
export enum Boundary {
  /** Another definition may take its place, so its callers can count on the standard convention and no more. */
  Replaceable,
  /** Unknown code may call it, so it keeps the standard convention. Known callers still learn what it really writes. */
  Standard,
  /** Every call of it is a direct one, from among the procedures. */
  Private,
}

/** A function that is ready for an allocator, with calls and returns in the standard convention. */
export interface Procedure {
  /** Calls name it by its `symbol`. */
  readonly fn: MachineFunction;
  /** A callee-saved register that is in none of its classes, such as a frame pointer, survives all its calls. */
  readonly registers: RegisterFile;
  readonly boundary: Boundary;
}

/** A direct call of one procedure by another. */
export class Site {
  /** How many of its function's calls come ahead of it. */
  rank: number = 0;
  /** How many values that are dear to spill live across it. */
  held: number = 0;
  /** The registers in which such values arrived, or will be wanted. */
  pinned: RegisterMask = 0;
  /** The copy that takes its result on to a fixed register, or `NO_INSTRUCTION`. */
  resultSink: Instruction = NO_INSTRUCTION;
  /** The first instruction that sets an argument, and the last that takes a result. */
  first: Instruction = NO_INSTRUCTION;
  last: Instruction = NO_INSTRUCTION;

  constructor(
    readonly caller: Node,
    readonly callee: Node,
    readonly call: Instruction,
  ) {}

  get isTail(): boolean {
    return this.caller.fn.has(this.call, Trait.Return);
  }

  /** How often it runs in the whole program. */
  get frequency(): number {
    const { fn, frequency } = this.caller;
    return frequency * fn.frequencies[fn.blockOf(this.call)];
  }
}

/** What the body of a function does with one of its parameters. */
export interface Parameter {
  /** The hottest copy of it to a fixed register, or `NO_INSTRUCTION`. */
  readonly sink: Instruction;
  /** The calls that it lives across, if they are frequent. */
  readonly crossed: readonly Instruction[];
}

/** A procedure in the call graph, and all that has been learnt and settled about it. */
export class Node {
  readonly fn: MachineFunction;
  /** The registers that its allocator may name. */
  readonly usable: RegisterMask;
  /** Once it has been surveyed, the last comes first. */
  readonly calls: Site[] = [];
  readonly callers: Site[] = [];
  /** Its calls of anything at all, but for those in dead ends. */
  readonly returningCalls: Instruction[] = [];
  /** Its returns, tail calls among them. */
  readonly exits: Instruction[] = [];
  /** By argument register, for a private function. */
  readonly parameters: Parameter[] = [];
  /** The copies that take the values that it returns from fixed registers. */
  readonly resultSources: Instruction[] = [];
  /** The last instruction that takes an argument, and for each exit the first that sets a result. */
  lastOfEntry: Instruction = NO_INSTRUCTION;
  readonly firstOfExits: Instruction[] = [];
  mayMoveArguments: boolean = false;
  mayMoveResult: boolean = false;
  isRecursive: boolean = false;
  /** How often it is entered in the whole program. */
  frequency: number = 0;
  /** The registers that it saves and restores if it writes them. */
  saves: RegisterMask;
  /** What a call of it destroys. For a call that is allocated before it is, that is all that it does not save. */
  clobbers: RegisterMask = 0;

  constructor(
    readonly index: number,
    readonly procedure: Procedure,
  ) {
    this.fn = procedure.fn;
    this.usable = procedure.registers.classes.reduce(
      (mask, { order, spare }) => mask | maskOf(order) | maskOf(spare),
      0,
    );
    this.saves = procedure.registers.calleeSaved;
  }

  get isPrivate(): boolean {
    return this.procedure.boundary === Boundary.Private;
  }

  /** Every register that a convention speaks of. */
  get universe(): RegisterMask {
    return this.usable | this.procedure.registers.calleeSaved;
  }
}

/** A node for each procedure, joined by the calls that are sure to reach it. */
export function buildCallGraph(procedures: readonly Procedure[], isDirect: (opcode: number) => boolean): Node[] {
  const nodes = procedures.map((procedure, index) => new Node(index, procedure));
  const bySymbol = new Map<number, Node>();
  for (const node of nodes) if (node.procedure.boundary !== Boundary.Replaceable) bySymbol.set(node.fn.symbol, node);
  for (const node of nodes) addCalls(node, bySymbol, isDirect);
  return nodes;
}

/** Whether a block neither returns nor leads anywhere. */
export function isDeadEnd(fn: MachineFunction, block: Block): boolean {
  return fn.successors[block].length === 0 && !fn.has(fn.last(block), Trait.Return);
}

function addCalls(caller: Node, bySymbol: ReadonlyMap<number, Node>, isDirect: (opcode: number) => boolean): void {
  const { fn } = caller;
  const transfers = fn.allWith(Trait.Call | Trait.Return);
  for (let index = 0; index < transfers.length; index++) {
    const at = transfers[index];
    if (fn.has(at, Trait.Return)) caller.exits.push(at);
    if (!fn.has(at, Trait.Call)) continue;
    if (!isDeadEnd(fn, fn.blockOf(at))) caller.returningCalls.push(at);
    if (fn.anchor(at) !== Anchor.Symbol || !isDirect(fn.opcode(at))) continue;
    const callee = bySymbol.get(fn.anchorId(at));
    if (callee === undefined) continue;
    const site = new Site(caller, callee, at);
    caller.calls.push(site);
    callee.callers.push(site);
  }
}
