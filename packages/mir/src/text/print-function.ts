import type { MachineFunction } from '../function.js';
import { Anchor, NO_INSTRUCTION, Role, Trait, type Block, type Instruction, type Operand } from '../instructions.js';
import { FIRST_VIRTUAL, registersOf, type Register, type RegisterMask } from '../registers.js';
import {
  ANCHOR_NAMES,
  FORMAT_VERSION,
  isNumbered,
  nameOfOpcode,
  nameOfPhysical,
  refersToSymbol,
  ROLE_WORDS,
  spell,
  TRAIT_WORDS,
  type BitWords,
  type Syntax,
} from './syntax.js';

/** A function as text, which `parseFunction` reads back. */
export function printFunction(fn: MachineFunction, syntax: Syntax = {}): string {
  return `mir ${FORMAT_VERSION}\n\n${printDefinition(fn, syntax)}`;
}

/** A function without the line that gives the format's version. */
export function printDefinition(fn: MachineFunction, syntax: Syntax): string {
  return new FunctionPrinter(fn, syntax, repeated(fn.registerNames), repeated(fn.blockNames)).print();
}

const NO_NAMES: ReadonlySet<string> = new Set();

/** One instruction, for a reader. It leaves out the sizes of registers and the successors of a terminator. */
export function printInstruction(fn: MachineFunction, instruction: Instruction, syntax: Syntax = {}): string {
  return new InstructionPrinter(fn, syntax, NO_NAMES).instruction(instruction, Trait.Terminator);
}

/** A register as `printInstruction` writes it: `rax`, `%name` or `v40`. */
export function printRegister(fn: MachineFunction, register: Register, syntax: Syntax = {}): string {
  return new InstructionPrinter(fn, syntax, NO_NAMES).register(register);
}

/** A block's label: its name, or `b3`. */
export function printBlockLabel(fn: MachineFunction, block: Block): string {
  const name = fn.blockNames.get(block);
  if (name === undefined) return `b${block}`;
  return /^b\d+$/.test(name) ? JSON.stringify(name) : spell(name);
}

function repeated(names: ReadonlyMap<number, string>): ReadonlySet<string> {
  const seen = new Set<string>();
  const again = new Set<string>();
  for (const name of names.values()) (seen.has(name) ? again : seen).add(name);
  return again;
}

function wordsFor(bits: number, table: BitWords): string[] {
  const words: string[] = [];
  let rest = bits;
  for (const [word, set] of table) {
    if ((rest & set) !== set) continue;
    words.push(word);
    rest &= ~set;
  }
  return words;
}

class InstructionPrinter {
  constructor(
    protected readonly fn: MachineFunction,
    protected readonly syntax: Syntax,
    private readonly sharedRegisterNames: ReadonlySet<string>,
  ) {}

  register(register: Register): string {
    if (register < FIRST_VIRTUAL) return nameOfPhysical(register, this.syntax);
    const name = this.fn.registerNames.get(register);
    if (name === undefined) return `v${register}`;
    return `%${spell(name)}${this.sharedRegisterNames.has(name) ? `#${register}` : ''}`;
  }

  /** `implied` are the traits that go without saying. */
  instruction(at: Instruction, implied: Trait): string {
    const { fn } = this;
    const results: string[] = [];
    const rest: string[] = [];
    for (let operand = fn.firstOperand(at); operand < fn.endOperand(at); operand++) {
      const isResult = rest.length === 0 && !fn.isUse(operand) && fn.isDef(operand);
      (isResult ? results : rest).push(this.operand(at, operand, isResult));
    }
    rest.push(...this.address(at), ...this.immediate(at));
    const attributes = this.attributes(at, implied);
    const parts = [
      results.length > 0 ? `${results.join(', ')} =` : '',
      nameOfOpcode(fn.opcode(at), this.syntax),
      rest.join(', '),
      attributes.length > 0 ? `{${attributes.join(', ')}}` : '',
    ];
    return parts.filter((part) => part !== '').join(' ');
  }

  protected mention(register: Register): string {
    return this.register(register);
  }

  protected mask(mask: RegisterMask): string {
    const runs: Register[][] = [];
    for (const register of registersOf(mask)) {
      if (runs.at(-1)?.at(-1) === register - 1) runs[runs.length - 1].push(register);
      else runs.push([register]);
    }
    const names = runs.map((run) => run.map((register) => this.register(register)));
    return names.map((run) => (run.length > 3 ? `${run[0]} to ${run[run.length - 1]}` : run.join(' '))).join(' ');
  }

  private operand(at: Instruction, operand: Operand, isResult: boolean): string {
    const { fn } = this;
    const role = fn.role(operand);
    const words = wordsFor(isResult ? role & ~Role.Def : role, ROLE_WORDS);
    if ((role & (Role.Use | Role.Def)) === 0) words.unshift('unread');
    const name = (role & Role.InSlot) !== 0 ? `slot ${fn.register(operand)}` : this.mention(fn.register(operand));
    const mayBeMemory = (role & Role.MayBeMemory) !== 0;
    const mark = mayBeMemory === fn.isCopy(at) ? '' : mayBeMemory ? '?' : '!';
    return [...words, name + mark].join(' ');
  }

  private address(at: Instruction): string[] {
    const { fn } = this;
    const anchor = fn.anchor(at);
    const displacement = fn.displacement(at);
    const parts: string[] = [];
    if (isNumbered(anchor) || fn.anchorId(at) !== 0) parts.push(`${ANCHOR_NAMES[anchor]} ${fn.anchorId(at)}`);
    else if (anchor !== Anchor.None) parts.push(ANCHOR_NAMES[anchor]);
    if (displacement !== 0) parts.push(displacement > 0 ? `+${displacement}` : `${displacement}`);
    if (fn.scale(at) !== 1) parts.push(`*${fn.scale(at)}`);
    return parts.length > 0 ? [`[${parts.join(' ')}]`] : [];
  }

  private immediate(at: Instruction): string[] {
    const low = this.fn.immediate(at);
    const high = this.fn.immediateHigh(at);
    if (high !== low >> 31) return [`${(BigInt(high) << 32n) + BigInt(low >>> 0)}`];
    return low === 0 ? [] : [`${low}`];
  }

  private attributes(at: Instruction, implied: Trait): string[] {
    const { fn } = this;
    const words = wordsFor(fn.has(at, Trait.Return) ? fn.traits(at) : fn.traits(at) & ~implied, TRAIT_WORDS);
    if (fn.variant(at) !== 0) words.push(`variant ${fn.variant(at)}`);
    if (fn.clobbers(at) !== 0) words.push(`clobbers ${this.mask(fn.clobbers(at))}`);
    if (fn.location(at) !== 0) words.push(`at ${fn.location(at)}`);
    return words;
  }
}

class FunctionPrinter extends InstructionPrinter {
  /** The virtual registers so far, in order of first mention. */
  private readonly mentioned: Set<Register> = new Set();

  constructor(
    fn: MachineFunction,
    syntax: Syntax,
    sharedRegisterNames: ReadonlySet<string>,
    private readonly sharedBlockNames: ReadonlySet<string>,
  ) {
    super(fn, syntax, sharedRegisterNames);
  }

  print(): string {
    const { fn } = this;
    const body: string[] = [];
    for (let block = 0 as Block; block < fn.blockCount; block++) this.block(block, body);
    const head = `function ${spell(fn.name)}${fn.symbol === -1 ? '' : ` symbol ${fn.symbol}`} {`;
    const properties = this.properties().map((line) => `  .${line}`);
    return [head, ...properties, ...body, '}', ''].join('\n');
  }

  protected override mention(register: Register): string {
    const { fn, mentioned } = this;
    const name = this.register(register);
    if (register < FIRST_VIRTUAL || mentioned.has(register)) return name;
    mentioned.add(register);
    const size = fn.sizeOf(register) === 8 ? '' : `:${fn.sizeOf(register)}`;
    return name + size + (fn.classOf(register) === 0 ? '' : `@${fn.classOf(register)}`);
  }

  private label(block: Block): string {
    const name = this.fn.blockNames.get(block);
    return printBlockLabel(this.fn, block) + (name !== undefined && this.sharedBlockNames.has(name) ? `#${block}` : '');
  }

  private labels(blocks: readonly Block[]): string {
    return blocks.map((block) => this.label(block)).join(', ');
  }

  private properties(): string[] {
    const { fn } = this;
    const { frame } = fn;
    const lines = fn.notes.map((note) => `note ${JSON.stringify(note)}`);
    if (fn.preserved !== 0) lines.push(`preserves ${this.mask(fn.preserved)}`);
    if (fn.entryCount !== -1) lines.push(`entries ${fn.entryCount}`);
    if (frame.hasPointer) lines.push('framepointer');
    if (!frame.mayUseRedZone) lines.push('noredzone');
    if (frame.outgoingSize !== 0 || frame.outgoingAlign !== 0) {
      lines.push(`outgoing ${frame.outgoingSize} align ${frame.outgoingAlign}`);
    }
    frame.slots.forEach(({ size, align, isSpill }, index) => {
      lines.push(`slot ${index} size ${size} align ${align}${isSpill ? ' spill' : ''}`);
    });
    fn.jumpTables.forEach(({ block, entries }, index) => {
      lines.push(`table ${index} in ${this.label(block)}: ${entries.join(' ')}`);
    });
    if (fn.layout.length > 0) lines.push(`layout ${this.labels(fn.layout)}`);
    return [...lines, ...this.numbers()];
  }

  /** The parser gives each name the lowest number that is left. Where that would go wrong, say the numbers. */
  private numbers(): string[] {
    const { fn, mentioned } = this;
    const named = [...mentioned].filter((register) => fn.registerNames.has(register));
    let next = FIRST_VIRTUAL;
    const isImplied = named.every((register) => {
      while (mentioned.has(next) && !fn.registerNames.has(next)) next++;
      return register === next++;
    });
    return isImplied ? [] : [`numbers ${named.join(' ')}`];
  }

  private block(block: Block, lines: string[]): void {
    const { fn } = this;
    const predecessors = fn.predecessors[block];
    const header = [`${this.label(block)}:`];
    if (predecessors.length > 1) header.push(`from ${this.labels(predecessors)}`);
    if (fn.frequencies[block] !== 1) header.push(`frequency ${fn.frequencies[block]}`);
    if (fn.alignments.has(block)) header.push(`align ${fn.alignments.get(block)}`);
    lines.push(header.join(' '));
    let edges = this.edges(block);
    for (let at = fn.first(block); at !== NO_INSTRUCTION; at = fn.next(at)) {
      const branches = at === fn.last(block) && edges !== '' && fn.has(at, Trait.Terminator);
      const text = this.instruction(at, branches ? Trait.Terminator : Trait.None);
      lines.push(`  ${text}${branches ? ` ${edges}` : ''}${this.comment(at)}`);
      if (branches) edges = '';
    }
    if (edges !== '') lines.push(`  ${edges}`);
  }

  private edges(block: Block): string {
    const probabilities = this.fn.probabilities[block];
    const isEven = probabilities.every((probability) => probability === 1 / probabilities.length);
    const targets = this.fn.successors[block].map((to, edge) => {
      return isEven ? this.label(to) : `${this.label(to)} ${probabilities[edge]}`;
    });
    return targets.length > 0 ? `-> ${targets.join(', ')}` : '';
  }

  private comment(at: Instruction): string {
    const name = refersToSymbol(this.fn.anchor(at)) ? this.syntax.symbolName?.(this.fn.anchorId(at)) : undefined;
    return name === undefined ? '' : ` ; ${spell(name)}`;
  }
}
