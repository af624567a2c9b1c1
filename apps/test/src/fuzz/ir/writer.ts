import type { Random } from '../random.js';
import {
  type Feature,
  i1,
  maskOf,
  randomConstant,
  randomType,
  suffixOf,
  type Type,
  typed,
  type Value,
} from './types.js';

/** What the functions of one random program share. */
export interface Program {
  random: Random;
  features: ReadonlySet<Feature>;
  /** The few types that most of its values have. */
  palette: Type[];
  /** `@name`, made unlike any other program's. */
  symbol(name: string): string;
  /** Intrinsics in use, as `declare` lines. */
  declarations: Set<string>;
}

/** Writes the instructions of one function, and knows which values they may use. */
export class Writer {
  readonly random: Random;
  /** The current block's instructions. */
  lines: string[] = [];
  /** The values that dominate this point, oldest first. */
  pool: Value[] = [];
  /** Values that an instruction was given, and that so need not be hashed to be noticed. */
  readonly used = new Set<Value>();
  /** Variables in memory, each read and written as one type only. */
  slots: { address: Value; type: Type }[] = [];
  private registers = 0;
  private lastFound: Value | undefined;

  constructor(readonly program: Program) {
    this.random = program.random;
  }

  has(feature: Feature): boolean {
    return this.program.features.has(feature);
  }

  anyType(): Type {
    const { palette, features } = this.program;
    return this.random.chance(0.9) ? this.random.pick(palette) : randomType(this.random, features);
  }

  register(type: Type): Value {
    return { type, text: `%v${this.registers++}` };
  }

  emit(type: Type, instruction: string): Value {
    const result = this.register(type);
    this.lines.push(`${result.text} = ${instruction}`);
    return result;
  }

  /** A value from the pool that `accepts` takes: as often a recent one, to make chains, as any, to make pressure. */
  find(accepts: (type: Type) => boolean): Value | undefined {
    // `x - x` and its kin are worth trying, but too many would fill the program with zeros.
    const avoided = this.random.chance(0.85) ? this.lastFound : undefined;
    const candidates = this.pool.filter((value) => value !== avoided && accepts(value.type));
    const found: Value | undefined = this.random.pick(this.random.chance(0.5) ? candidates.slice(-3) : candidates);
    if (found) this.used.add(found);
    this.lastFound = found;
    return found;
  }

  /** A value of the type that takes no instruction to get. */
  existing(type: Type): Value {
    return this.find(({ name }) => name === type.name) ?? randomConstant(this.random, type);
  }

  binary(opcode: string, left: Value, right: Value): Value {
    return this.emit(left.type, `${opcode} ${typed(left)}, ${right.text}`);
  }

  cast(opcode: string, value: Value, to: Type): Value {
    return this.emit(to, `${opcode} ${typed(value)} to ${to.name}`);
  }

  compare(predicate: string, left: Value, right: Value): Value {
    const opcode = left.type.kind === 'float' ? 'fcmp' : 'icmp';
    return this.emit(maskOf(left.type), `${opcode} ${predicate} ${typed(left)}, ${right.text}`);
  }

  select(condition: Value, then: Value, otherwise: Value): Value {
    return this.emit(then.type, `select ${[condition, then, otherwise].map(typed).join(', ')}`);
  }

  /** Calls `llvm.NAME`, where the name is complete, and returns the call's text. */
  callText(result: string, name: string, operands: readonly Value[]): string {
    this.program.declarations.add(
      `declare ${result} @llvm.${name}(${operands.map(({ type }) => type.name).join(', ')})`,
    );
    return `call ${result} @llvm.${name}(${operands.map(typed).join(', ')})`;
  }

  /** Calls an intrinsic that is overloaded on its first operand and returns the same type. */
  intrinsic(name: string, ...operands: Value[]): Value {
    const { type } = operands[0];
    return this.emit(type, this.callText(type.name, `${name}.${suffixOf(type)}`, operands));
  }
}

export const never: Value = { type: i1, text: 'false' };
