import type { IrFunction } from './function.js';
import type { LocalNames } from './local-names.js';
import { AtomicOperation, Flag, FloatPredicate, IntegerPredicate, isCast, isConstantOp, Op } from './ops.js';
import { spellAttributes, spellParameter, spellResult, words } from './print-attributes.js';
import { Attribute } from './signature.js';
import { mangle, opName, spellConstant } from './spelling.js';
import { i64, integerType, ptr, TypeKind, voidType, withShapeOf, type Type } from './types.js';
import type { Block, Value } from './values.js';

const tailMarkers: readonly [Attribute, string][] = [
  [Attribute.MustTail, 'musttail'],
  [Attribute.Tail, 'tail'],
  [Attribute.NoTail, 'notail'],
];

const LARGEST_WEIGHT = 2 ** 31 - 1;

/** Writes instructions as LLVM does. One that LLVM lacks takes several lines. */
export class InstructionPrinter {
  private lines: string[] = [];
  private readonly edgeCounts = new Map<Block, Map<Block, number>>();

  constructor(
    private readonly fn: IrFunction,
    private readonly names: LocalNames,
    private readonly reached: readonly boolean[],
    /** Collects a `declare` line for each intrinsic that is called. */
    private readonly declarations: Set<string>,
  ) {}

  print(value: Value): string[] {
    this.lines = [];
    const text = this.spell(value);
    return [
      ...this.lines,
      ...(this.fn.type(value) === voidType ? text : `${this.names.value(value)} = ${text}`).split('\n'),
    ];
  }

  private bare(value: Value): string {
    return isConstantOp(this.fn.op(value)) ? spellConstant(this.fn, value) : this.names.value(value);
  }

  private typed(value: Value): string {
    return `${this.fn.type(value).toString()} ${this.bare(value)}`;
  }

  private list(values: readonly Value[]): string {
    return values.map((value) => this.typed(value)).join(', ');
  }

  /** Adds a line ahead of the instruction, and gives the name of its result. */
  private step(stem: string, text: string): string {
    const name = this.names.fresh(stem);
    this.lines.push(`${name} = ${text}`);
    return name;
  }

  private spell(value: Value): string {
    const { fn } = this;
    const op = fn.op(value);
    const name = opName(fn, value);
    const type = fn.type(value);
    const operands = fn.operands(value);
    const immediate = fn.immediate(value);
    const pair = (): string => `${this.typed(operands[0])}, ${this.bare(operands[1])}`;
    if (op <= Op.AShr || (op >= Op.FAdd && op <= Op.FRem)) return words(name, this.flags(value), pair());
    if (isCast(op)) return words(name, this.flags(value), this.typed(operands[0]), 'to', type.toString());
    if (op >= Op.Jump) return this.terminator(value, operands) + this.weights(fn.blockOf(value));
    switch (op) {
      case Op.ICmp:
        return `icmp ${IntegerPredicate[immediate].toLowerCase()} ${pair()}`;
      case Op.FCmp:
        return `fcmp ${FloatPredicate[immediate].toLowerCase()} ${pair()}`;
      case Op.FNeg:
      case Op.Select:
      case Op.Freeze:
      case Op.ExtractElement:
      case Op.InsertElement:
        return `${name} ${this.list(operands)}`;
      case Op.ExtractValue:
      case Op.InsertValue:
        return `${name} ${this.list(operands)}, ${immediate}`;
      case Op.Shuffle: {
        const mask = fn.shuffleMask(value).map((lane) => `i32 ${lane < 0 ? 'poison' : lane}`);
        return `${name} ${this.list(operands)}, <${mask.length} x i32> <${mask.join(', ')}>`;
      }
      case Op.PtrAdd:
        return this.address(type, operands, immediate);
      case Op.UMulHigh:
      case Op.SMulHigh:
        return this.upperProduct(type, operands, op === Op.SMulHigh ? 'sext' : 'zext');
      case Op.Phi:
        return this.phi(value, operands);
      case Op.Call:
        return this.call(value, operands);
      case Op.VaArg:
        return `va_arg ${this.list(operands)}, ${type.toString()}`;
      case Op.Barrier:
        return this.barrier(type, operands);
      default:
        return this.access(value, operands) ?? this.intrinsic(value, operands);
    }
  }

  /** Only those flags that LLVM allows on the operation. */
  private flags(value: Value): string {
    const { fn } = this;
    const op = fn.op(value);
    const wraps = op <= Op.Mul || op === Op.Shl || op === Op.Trunc;
    const divides = op === Op.UDiv || op === Op.SDiv || op === Op.LShr || op === Op.AShr;
    return words(
      wraps && fn.has(value, Flag.NoUnsignedWrap) && 'nuw',
      wraps && fn.has(value, Flag.NoSignedWrap) && 'nsw',
      divides && fn.has(value, Flag.Exact) && 'exact',
      op === Op.Or && fn.has(value, Flag.Disjoint) && 'disjoint',
      (op === Op.ZExt || op === Op.UIToFP) && fn.has(value, Flag.NonNegative) && 'nneg',
    );
  }

  private address(type: Type, [base, index]: readonly Value[], scale: number): string {
    const indexType = withShapeOf(type, i64).toString();
    const steps =
      scale < 0 ? this.step('negated', `sub ${indexType} zeroinitializer, ${this.bare(index)}`) : this.bare(index);
    return `getelementptr ${Math.abs(scale) === 1 ? 'i8' : `[${Math.abs(scale)} x i8]`}, ${this.typed(base)}, ${indexType} ${steps}`;
  }

  private upperProduct(type: Type, operands: readonly Value[], extension: string): string {
    const { bits } = type.element;
    const wide = withShapeOf(type, integerType(2 * bits)).toString();
    const [left, right] = operands.map((operand) =>
      this.step('wide', `${extension} ${this.typed(operand)} to ${wide}`),
    );
    const product = this.step('product', `mul ${wide} ${left}, ${right}`);
    const amount = type.kind === TypeKind.Vector ? `splat (i${2 * bits} ${bits})` : bits;
    return `trunc ${wide} ${this.step('upper', `lshr ${wide} ${product}, ${amount}`)} to ${type.toString()}`;
  }

  /** LLVM wants an entry for every edge, even where two come from one block. */
  private phi(phi: Value, operands: readonly Value[]): string {
    const { fn } = this;
    const entries = fn.phiBlocks(phi).flatMap((source, index) => {
      const entry = `[ ${this.bare(operands[index])}, %${this.names.label(source)} ]`;
      return this.reached[source] ? Array.from({ length: this.edgeCount(source, fn.blockOf(phi)) }, () => entry) : [];
    });
    return `phi ${fn.type(phi).toString()} ${entries.join(', ')}`;
  }

  private edgeCount(from: Block, to: Block): number {
    let counts = this.edgeCounts.get(from);
    if (counts === undefined) {
      this.edgeCounts.set(from, (counts = new Map()));
      for (const target of this.fn.successors[from]) counts.set(target, (counts.get(target) ?? 0) + 1);
    }
    return counts.get(to) ?? 1;
  }

  private call(call: Value, [callee, ...args]: readonly Value[]): string {
    const { signature, fixedCount, attributes } = this.fn.callSite(call);
    const { parameters } = signature;
    const fixedTypes = parameters.slice(0, fixedCount).map(({ type }) => type.toString());
    const passed = args.map((argument, index) => `${spellParameter(parameters[index])} ${this.bare(argument)}`);
    return words(
      tailMarkers.find(([attribute]) => attributes & attribute)?.[1],
      'call',
      spellResult(signature, attributes),
      signature.variadic && `(${[...fixedTypes, '...'].join(', ')})`,
      `${this.bare(callee)}(${passed.join(', ')})`,
      spellAttributes(attributes & ~Attribute.NoTail),
    );
  }

  private barrier(type: Type, operands: readonly Value[]): string {
    const inputs = operands.map((_, index) => (index === 0 && type !== voidType ? '0' : 'X'));
    const isSse = type.kind === TypeKind.Vector || (type.kind === TypeKind.Float && type.bits <= 64);
    const output = type === voidType ? [] : [isSse ? '=x' : type.kind === TypeKind.Float ? '={st}' : '=r'];
    return `call ${type.toString()} asm sideeffect "", "${[...output, ...inputs, '~{memory}'].join()}"(${this.list(operands)})`;
  }

  private access(value: Value, operands: readonly Value[]): string | undefined {
    const { fn } = this;
    const volatile = fn.has(value, Flag.Volatile) && 'volatile';
    const atomic = fn.has(value, Flag.Atomic) && 'atomic';
    const ordering = (weaker: string): string => (fn.has(value, Flag.Sequential) ? 'seq_cst' : weaker);
    const aligned = (...parts: (string | false)[]): string => `${words(...parts)}, align ${fn.alignment(value)}`;
    switch (fn.op(value)) {
      case Op.Alloca: {
        const [bytes] = operands;
        const isPlain = fn.isSmallConstant(bytes) && fn.low(bytes) >= 0;
        return aligned('alloca', isPlain ? `[${fn.low(bytes)} x i8]` : `i8, ${this.typed(bytes)}`);
      }
      case Op.Load:
        return aligned(
          'load',
          atomic,
          volatile,
          `${fn.type(value).toString()},`,
          this.list(operands),
          atomic && ordering('acquire'),
        );
      case Op.Store:
        return aligned('store', atomic, volatile, this.list(operands.toReversed()), atomic && ordering('release'));
      case Op.AtomicRmw: {
        const operation = AtomicOperation[fn.immediate(value)].toLowerCase();
        return aligned('atomicrmw', volatile, operation, this.list(operands), ordering('acq_rel'));
      }
      case Op.CompareExchange:
        return aligned('cmpxchg', volatile, this.list(operands), ordering('acq_rel'), ordering('acquire'));
      case Op.Fence:
        return `fence ${ordering('acq_rel')}`;
      default:
        return undefined;
    }
  }

  private intrinsic(value: Value, operands: readonly Value[]): string {
    const { fn } = this;
    const op = fn.op(value);
    const result = fn.type(value).toString();
    const isBulk = op >= Op.MemCopy && op <= Op.MemSet;
    const align = isBulk && fn.alignment(value) > 1 && `align ${fn.alignment(value)}`;
    const constants = this.constantArguments(value);
    const args = operands.map((operand) =>
      words(fn.type(operand).toString(), fn.type(operand) === ptr && align, this.bare(operand)),
    );
    const types = [
      ...operands.map((operand) => fn.type(operand).toString()),
      ...constants.map((each) => each.split(' ')[0]),
    ];
    const name = ['@llvm', opName(fn, value), ...this.overloadedTypes(value, operands).map(mangle)].join('.');
    this.declarations.add(`declare ${result} ${name}(${types.join(', ')})`);
    return `call ${result} ${name}(${[...args, ...constants].join(', ')})`;
  }

  /** The arguments of an intrinsic that are flags or the `immediate` here. */
  private constantArguments(value: Value): string[] {
    const { fn } = this;
    switch (fn.op(value)) {
      case Op.Abs:
        return ['i1 false'];
      case Op.Ctlz:
      case Op.Cttz:
        return [`i1 ${fn.has(value, Flag.ZeroIsPoison)}`];
      case Op.MemCopy:
      case Op.MemMove:
      case Op.MemSet:
        return [`i1 ${fn.has(value, Flag.Volatile)}`];
      case Op.IsFpClass:
      case Op.FrameAddress:
      case Op.ReturnAddress:
        return [`i32 ${fn.immediate(value)}`];
      case Op.Prefetch:
        return ['i32 0', `i32 ${fn.immediate(value)}`, 'i32 1'];
      default:
        return [];
    }
  }

  /** The types that the name of an intrinsic spells out. */
  private overloadedTypes(value: Value, operands: readonly Value[]): Type[] {
    const { fn } = this;
    const types = operands.map((operand) => fn.type(operand));
    switch (fn.op(value)) {
      case Op.MemCopy:
      case Op.MemMove:
        return types;
      case Op.MemSet:
        return [ptr, i64];
      case Op.Math:
        return [...new Set([fn.type(value), ...types])];
      case Op.Reduce:
        return types.slice(-1);
      case Op.StackSave:
      case Op.FrameAddress:
        return [ptr];
      default:
        return types.slice(0, 1);
    }
  }

  private terminator(value: Value, operands: readonly Value[]): string {
    const { fn } = this;
    const labels = fn.successors[fn.blockOf(value)].map((target) => `label %${this.names.label(target)}`);
    switch (fn.op(value)) {
      case Op.Jump:
      case Op.Branch:
        return `br ${[...operands.map((operand) => this.typed(operand)), ...labels].join(', ')}`;
      case Op.Switch: {
        const cases = operands.slice(1).map((key, index) => `  ${this.typed(key)}, ${labels[index + 1]}\n`);
        return `switch ${this.typed(operands[0])}, ${labels[0]} [\n${cases.join('')}]`;
      }
      case Op.Return:
        return `ret ${this.returned(operands)}`;
      default:
        return 'unreachable';
    }
  }

  /** Legalised code returns the fields of a struct one by one. */
  private returned(operands: readonly Value[]): string {
    const { result } = this.fn.signature;
    if (result === voidType) return 'void';
    if (operands.length === 1 && (this.fn.type(operands[0]) === result || !result.isAggregate))
      return this.typed(operands[0]);
    const insert = (whole: string, field: Value, index: number): string =>
      this.step('result', `insertvalue ${result.toString()} ${whole}, ${this.typed(field)}, ${index}`);
    return `${result.toString()} ${operands.reduce(insert, 'undef')}`;
  }

  private weights(block: Block): string {
    const weights = this.fn.weights[block];
    if (weights === undefined || weights.length < 2) return '';
    const largest = weights.reduce((a, b) => Math.max(a, b));
    const scale = largest <= LARGEST_WEIGHT && weights.every(Number.isInteger) ? 1 : LARGEST_WEIGHT / largest;
    return `, !prof !{!"branch_weights", ${weights.map((weight) => `i32 ${Math.round(weight * scale)}`).join(', ')}}`;
  }
}
