import { MachineFunction } from '../function.js';
import { NO_BLOCK, Trait, type Block, type Operand } from '../instructions.js';
import { FIRST_VIRTUAL, type Register } from '../registers.js';
import { InstructionParser, MAX_REGISTER, type WrittenRegister } from './parse-instruction.js';
import { Scanner } from './scanner.js';
import type { Syntax } from './syntax.js';

/** Reads the text of one function, or throws a `ParseError`. It checks the form only; `verifyFunction` does the rest. */
export function parseFunction(text: string, syntax: Syntax = {}): MachineFunction {
  const scanner = new Scanner(text);
  scanner.version();
  const fn = parseDefinition(scanner, syntax);
  if (scanner.token !== '') scanner.expected('the end of the text');
  return fn;
}

/** Reads from `function` to its closing brace. */
export function parseDefinition(scanner: Scanner, syntax: Syntax): MachineFunction {
  scanner.expect('function');
  const fn = new MachineFunction(scanner.name(), scanner.accept('symbol') ? scanner.integer() : -1);
  scanner.expect('{');
  scanner.endLine();
  new FunctionParser(scanner, fn, syntax).body();
  return fn;
}

/** A mention of a block, which may be defined further on. */
interface Label {
  readonly key: string;
  readonly name: string | undefined;
  readonly offset: number;
}

class FunctionParser {
  private readonly instructions: InstructionParser;
  private readonly blocks: Map<string, Block> = new Map();
  /** What waits until every block is known, and what waits until every edge is. */
  private readonly withBlocks: (() => void)[] = [];
  private readonly withEdges: (() => void)[] = [];
  private numbers: { readonly values: number[]; readonly offset: number } | undefined = undefined;

  constructor(
    private readonly scanner: Scanner,
    private readonly fn: MachineFunction,
    syntax: Syntax,
  ) {
    this.instructions = new InstructionParser(scanner, fn, syntax);
  }

  body(): void {
    const { scanner } = this;
    while (scanner.token.startsWith('.') && !this.atHeader()) {
      this.property();
      scanner.endLine();
    }
    while (!scanner.accept('}')) this.block();
    scanner.endLine();
    for (const action of [...this.withBlocks, ...this.withEdges]) action();
    this.numberRegisters();
  }

  private property(): void {
    const { scanner, fn } = this;
    const { frame } = fn;
    const { offset } = scanner;
    if (scanner.accept('.note')) fn.notes.push(scanner.name());
    else if (scanner.accept('.preserves')) fn.preserved = this.instructions.mask();
    else if (scanner.accept('.entries')) fn.entryCount = scanner.number();
    else if (scanner.accept('.framepointer')) frame.hasPointer = true;
    else if (scanner.accept('.noredzone')) frame.mayUseRedZone = false;
    else if (scanner.accept('.outgoing')) [frame.outgoingSize, frame.outgoingAlign] = this.extent();
    else if (scanner.accept('.slot')) {
      scanner.expect(`${frame.slots.length}`);
      scanner.expect('size');
      frame.addSlot(...this.extent(), scanner.accept('spill'));
    } else if (scanner.accept('.table')) this.jumpTable();
    else if (scanner.accept('.layout')) {
      const labels = this.labels();
      this.withBlocks.push(() => (fn.layout = labels.map((label) => this.resolve(label))));
    } else if (scanner.accept('.numbers'))
      this.numbers = { values: this.integers(FIRST_VIRTUAL, MAX_REGISTER), offset };
    else scanner.expected('a property of the function, or a label');
  }

  private extent(): [size: number, align: number] {
    const size = this.scanner.integer();
    this.scanner.expect('align');
    return [size, this.scanner.integer()];
  }

  private integers(min: number, max?: number): number[] {
    const values: number[] = [];
    while (!this.scanner.atLineEnd()) values.push(this.scanner.integer(min, max));
    return values;
  }

  private jumpTable(): void {
    const { scanner, fn } = this;
    scanner.expect(`${fn.jumpTables.length}`);
    scanner.expect('in');
    const label = this.label();
    scanner.expect(':');
    const table = { block: NO_BLOCK, entries: this.integers(0) };
    fn.jumpTables.push(table);
    this.withBlocks.push(() => (table.block = this.resolve(label)));
  }

  private label(): Label {
    const { scanner } = this;
    const { offset } = scanner;
    if (/^b\d+$/.test(scanner.token)) return { key: scanner.take(), name: undefined, offset };
    const name = scanner.name();
    return { key: `${scanner.accept('#') ? scanner.integer() : ''}#${name}`, name, offset };
  }

  private labels(): Label[] {
    const labels = [this.label()];
    while (this.scanner.accept(',')) labels.push(this.label());
    return labels;
  }

  private resolve({ key, name, offset }: Label): Block {
    return this.blocks.get(key) ?? this.scanner.fail(`there is no block '${name ?? key}'`, offset);
  }

  private atHeader(): boolean {
    const { scanner } = this;
    const { offset } = scanner;
    scanner.take();
    // A result with a size, as in `v40:4 = ...`, starts like a label.
    const isHeader = (scanner.token === ':' || scanner.token === '#') && !scanner.lineHas('=');
    scanner.seek(offset);
    return isHeader;
  }

  private block(): void {
    const { scanner, fn } = this;
    if (!this.atHeader()) scanner.expected(`a label or '}'`);
    const block = this.header();
    while (scanner.token !== '}' && scanner.token !== '' && !this.atHeader()) {
      if (scanner.token !== '->') {
        const at = this.instructions.instruction();
        fn.insert(at, block);
        if (scanner.token === '->') fn.setTraits(at, fn.traits(at) | Trait.Terminator);
      }
      if (scanner.accept('->')) return this.edges(block);
      scanner.endLine();
    }
  }

  private header(): Block {
    const { scanner, fn } = this;
    const { key, name, offset } = this.label();
    if (this.blocks.has(key)) scanner.fail(`there is already a block '${name ?? key}'`, offset);
    const block = fn.addBlock();
    this.blocks.set(key, block);
    if (name !== undefined) fn.blockNames.set(block, name);
    scanner.expect(':');
    if (scanner.accept('from')) {
      const labels = this.labels();
      this.withEdges.push(() => this.orderPredecessors(block, labels));
    }
    if (scanner.accept('frequency')) fn.frequencies[block] = scanner.number();
    if (scanner.accept('align')) fn.alignments.set(block, scanner.powerOfTwo());
    scanner.endLine();
    return block;
  }

  private orderPredecessors(block: Block, labels: readonly Label[]): void {
    const listed = labels.map((label) => this.resolve(label));
    const actual = new Set(this.fn.predecessors[block]);
    if (!listed.every((from) => actual.delete(from)) || actual.size > 0) {
      this.scanner.fail('these are not the blocks that lead here', labels[0].offset);
    }
    this.fn.predecessors[block] = listed;
  }

  private edges(block: Block): void {
    const { scanner, fn } = this;
    const edges: { label: Label; probability: number | undefined }[] = [];
    do edges.push({ label: this.label(), probability: scanner.atNumber() ? scanner.number() : undefined });
    while (scanner.accept(','));
    scanner.endLine();
    const unsaid = edges.filter((edge) => edge.probability === undefined).length;
    const rest = Math.max(0, 1 - edges.reduce((sum, edge) => sum + (edge.probability ?? 0), 0));
    this.withBlocks.push(() => {
      for (const { label, probability } of edges) fn.addEdge(block, this.resolve(label), probability ?? rest / unsaid);
    });
  }

  private numberRegisters(): void {
    const { fn, numbers } = this;
    const written = [...this.instructions.virtuals.values()];
    const byNumber: (WrittenRegister | undefined)[] = [];
    for (const register of written) if (register.number !== undefined) byNumber[register.number] = register;
    let next: number = FIRST_VIRTUAL;
    for (const [index, register] of written.filter(({ number }) => number === undefined).entries()) {
      while (byNumber[next] !== undefined) next++;
      const number = numbers?.values[index] ?? next;
      if (byNumber[number] !== undefined) this.scanner.fail(`two registers are numbered ${number}`, numbers?.offset);
      byNumber[number] = register;
    }
    while (fn.registerCount < byNumber.length) {
      const source = byNumber[fn.registerCount];
      const register: Register = fn.addRegister(source?.registerClass, source?.size);
      if (source?.name !== undefined) fn.registerNames.set(register, source.name);
      for (const operand of source?.operands ?? []) fn.setRegister(operand as Operand, register);
    }
  }
}
