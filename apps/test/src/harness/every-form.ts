/**
 * A program that runs every form in the opcode table twice, with all flags clear and then all set, so that any flag
 * that it writes is seen to change. Ahead of each run, the registers that it may write get values that it will not leave.
 */
import { ElfWriter } from '@spillway/emit-elf';
import {
  Anchor,
  ENTRY,
  MachineFunction,
  MachineModule,
  Role,
  SymbolKind,
  Trait,
  type Block,
  type Instruction,
  type Register,
} from '@spillway/mir';
import {
  allForms,
  Bank,
  describeForm,
  Flags,
  hasAddress,
  isXmm,
  opcodeNamed,
  Operation,
  operationOf,
  R10,
  R8,
  R9,
  RAX,
  RBP,
  RCX,
  RDX,
  registerCountOf,
  RSP,
  Shape,
  shapeOf,
  systemV,
  xmm,
} from '@spillway/x64';
import type { Program } from './record.js';

const OPERANDS: Readonly<Record<Bank, readonly Register[]>> = {
  [Bank.General]: [R8, R9],
  [Bank.Vector]: [xmm(1), xmm(2)],
};
/** No byte of it is zero, so it divides at any width. As a control word, it masks every exception of the x87. */
const PATTERN = 0x4273_037f;
const GETPID = 39;

class FormRunner {
  readonly module: MachineModule = new MachineModule('every-form');
  readonly presets: Map<Instruction, Flags> = new Map();
  readonly main: MachineFunction = this.function('main');
  /** It returns at once. */
  private readonly leaf: MachineFunction = this.function('leaf');
  /** Each jumps to `leaf`, by one form of `jmp`. */
  private readonly relays: Map<Shape, MachineFunction> = new Map();
  private readonly memory: number;
  private block: Block = ENTRY;

  constructor() {
    const memory = this.module.addSymbol('memory', SymbolKind.Data);
    memory.align = 16;
    memory.contents = { size: 32, bytes: new Uint8Array(32).map((_, index) => 0x91 + 3 * index), references: [] };
    this.memory = memory.id;
  }

  build(): MachineFunction[] {
    this.leaf.insert(this.leaf.create(opcodeNamed('ret')), ENTRY);
    for (const form of ['jmp.r64', 'jmp.m64', 'jmp.symbol'].map(opcodeNamed)) {
      const relay = this.function(`relay_${Shape[shapeOf(form)]}`);
      const jump = relay.create(form);
      if (shapeOf(form) === Shape.R) relay.addOperand(jump, R10, Role.Use);
      relay.setAddress(jump, Anchor.Symbol, shapeOf(form) === Shape.M ? this.memory : this.leaf.symbol);
      relay.insert(jump, ENTRY);
      this.relays.set(shapeOf(form), relay);
    }

    this.main.setTraits(this.add('push.r64', [RBP]), Trait.Frame);
    this.main.setTraits(this.add('mov.rr64', [RBP, RSP]), Trait.Frame);
    this.add('mov.ri64', [R9], PATTERN);
    this.add('movups.rm', [xmm(2)]);
    for (const form of allForms()) for (const flags of [Flags.None, Flags.All]) this.run(form, flags);
    this.add('mov.rr64', [RSP, RBP]);
    this.main.setTraits(this.add('pop.r64', [RBP]), Trait.Frame);
    this.add('ret');
    return [this.main, this.leaf, ...this.relays.values()];
  }

  private function(name: string): MachineFunction {
    const fn = new MachineFunction(name, this.module.addSymbol(name, SymbolKind.Code).id);
    fn.layout.push(fn.addBlock());
    fn.preserved = systemV.calleeSaved;
    return fn;
  }

  private add(
    form: string | number,
    registers: readonly Register[] = [],
    immediate: number = 0,
    symbol: number = this.memory,
  ): Instruction {
    const { main } = this;
    const instruction = main.create(typeof form === 'string' ? opcodeNamed(form) : form);
    for (const register of registers) main.addOperand(instruction, register, Role.Use);
    main.setImmediate(instruction, immediate);
    main.setAddress(instruction, Anchor.Symbol, symbol);
    main.insert(instruction, this.block);
    return instruction;
  }

  private run(form: number, flags: Flags): void {
    const operation = operationOf(form);
    const shape = shapeOf(form);
    if (shape === Shape.Label) return this.jump(form, flags);
    if (operation === Operation.Call) return this.call(form, flags, this.leaf);
    if (operation === Operation.Jmp)
      return this.call(opcodeNamed('call.symbol'), flags, this.relays.get(shape) ?? this.leaf);
    // The calls reach `ret`, and a trap has no state after it.
    if ([Operation.Ret, Operation.Ud2, Operation.Int3].includes(operation)) return;

    const { banks, reads } = describeForm(form);
    const registers = Array.from({ length: registerCountOf(shape) }, (_, index) => {
      const position = shape === Shape.MR ? 1 : index;
      return OPERANDS[banks[position]][position];
    });
    this.prepare(form, registers, reads);
    this.presets.set(this.add(form, registers, 3), flags);
  }

  private prepare(form: number, registers: readonly Register[], reads: number): void {
    const operation = operationOf(form);
    const isDivision = operation === Operation.Div || operation === Operation.Idiv;
    if (isXmm(registers[0])) this.add('movups.rm', [registers[0]]);
    else if (registers.length > 0) this.add('mov.ri64', [registers[0]], -PATTERN);
    if (registers[1] === R9 && operation === Operation.Xchg) this.add('mov.ri64', [R9], PATTERN);
    if (hasAddress(shapeOf(form)) && (isDivision || operation === Operation.Fldcw)) this.add('mov.mi64', [], PATTERN);
    if ((reads & (1 << RCX)) !== 0) this.add('mov.ri32', [RCX], 3);
    if ((reads & (1 << RAX)) === 0) return;
    this.add('mov.ri32', [RAX], operation === Operation.Syscall ? GETPID : 100);
    this.add('mov.ri64', [RDX], isDivision ? 0 : PATTERN);
  }

  private jump(form: number, flags: Flags): void {
    const next = this.main.addBlock();
    this.presets.set(this.add(form, [], next), flags);
    this.main.addEdge(this.block, next);
    this.main.layout.push(next);
    this.block = next;
  }

  private call(form: number, flags: Flags, callee: MachineFunction): void {
    const shape = shapeOf(form);
    this.add('lea.rm64', [R10], 0, this.leaf.symbol);
    this.add('mov.mr64', [R10]);
    const symbol = shape === Shape.Symbol ? callee.symbol : this.memory;
    this.presets.set(this.add(form, shape === Shape.R ? [R10] : [], 0, symbol), flags);
  }
}

/** The program. It leaves out only `ud2` and `int3`. */
export function everyForm(): Program {
  const runner = new FormRunner();
  const functions = runner.build();
  const writer = new ElfWriter(runner.module);
  for (const fn of functions) writer.addFunction(fn);
  return {
    object: writer.finish(),
    functions,
    presetFlags: (fn, instruction) => (fn === runner.main ? runner.presets.get(instruction) : undefined),
  };
}
