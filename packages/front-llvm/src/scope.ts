import { NO_BLOCK, NO_VALUE, Op, type Block, type IrFunction, type Type, type Value } from '@spillway/ir';
import { shorten, type Lexer } from './lexer.js';

/** In place of a key: the value or block has no name, and takes the next number. */
export const UNNAMED = -1;

/**
 * The `%names` of the function being read.
 *
 * A value that is used before its definition gets a placeholder: a `Freeze` with no operand, in no block, whose
 * `immediate` later holds the real value. Blocks are made in the order of their labels, so until `finishFunction`
 * the successors and the blocks of phis hold label keys.
 */
export class Scope {
  readonly phis: Value[] = [];
  /** Whether anything but a phi uses a placeholder. */
  hasEarlyUses: boolean = false;
  /** Instructions that compute a constant operand of a phi. */
  readonly hoisted: Set<Value> = new Set();
  // By key. An entry holds its value or block plus `base`, so raising `base` clears both tables.
  private capacity = 1024;
  private values = new Int32Array(this.capacity);
  private blocks = new Int32Array(this.capacity);
  private base = 1;
  /** The key of the next number. */
  private nextKey = 0;
  /** How many names have a placeholder and no definition so far. */
  private awaited = 0;
  /** The key and the offset of each use that made a placeholder. */
  private readonly earlyUses: number[] = [];

  constructor(
    private readonly lexer: Lexer,
    private fn: IrFunction,
    private readonly keepNames: boolean,
  ) {}

  enter(fn: IrFunction): void {
    this.base += this.fn.valueCount + this.fn.blockCount;
    this.fn = fn;
    this.nextKey = this.phis.length = this.earlyUses.length = 0;
    this.hasEarlyUses = false;
    if (this.hoisted.size > 0) this.hoisted.clear();
  }

  /** The value that the current token names, which the source says has `type`. */
  use(type: Type, inPhi: boolean): Value {
    const { lexer } = this;
    const key = lexer.value;
    let value = (key < this.capacity ? this.values[key] - this.base : NO_VALUE) as Value;
    if (value < 0) value = this.makePlaceholder(key, type);
    else if (this.fn.type(value) !== type) this.mismatch(key, this.fn.type(value), type, lexer.start);
    if (this.awaited > 0 && !inPhi && this.isPlaceholder(value)) this.hasEarlyUses = true;
    lexer.next();
    return value;
  }

  /** Whether a name has a value or a placeholder. */
  hasValue(key: number): boolean {
    return key < this.capacity && this.values[key] >= this.base;
  }

  /** The value of a name that is already defined, and with this type; otherwise `NO_VALUE`. */
  find(key: number, type: Type): Value {
    const value = (key < this.capacity ? this.values[key] - this.base : NO_VALUE) as Value;
    return value < 0 || this.fn.type(value) !== type || this.isAwaited(value) ? NO_VALUE : value;
  }

  private makePlaceholder(key: number, type: Type): Value {
    const placeholder = this.fn.create(Op.Freeze, type);
    this.fn.setImmediate(placeholder, NO_VALUE);
    if (key >= this.capacity) this.makeRoom(key);
    this.values[key] = this.base + placeholder;
    this.earlyUses.push(key, this.lexer.start);
    this.awaited++;
    return placeholder;
  }

  define(name: number, value: Value, offset: number): void {
    const key = this.claim(name);
    const { values, base } = this;
    if (values[key] >= base) this.settle(key, value, offset);
    values[key] = base + value;
    if (this.keepNames) this.keepName(key, value);
  }

  /** Defines a name that already has a value, which must be a placeholder. */
  private settle(key: number, value: Value, offset: number): void {
    const { fn } = this;
    const earlier = (this.values[key] - this.base) as Value;
    if (!this.isPlaceholder(earlier)) this.redefined(key, offset);
    if (fn.type(earlier) !== fn.type(value)) this.mismatch(key, fn.type(value), fn.type(earlier), this.firstUse(key));
    fn.setImmediate(earlier, value);
    this.awaited--;
  }

  private keepName(key: number, value: Value): void {
    const { fn } = this;
    if (fn.op(value) >= Op.Parameter && !fn.valueNames.has(value)) fn.valueNames.set(value, this.lexer.keyText(key));
  }

  /** Gives the key of the block's label. */
  defineBlock(name: number, block: Block, offset: number): number {
    const key = this.claim(name);
    if (this.blocks[key] >= this.base) this.redefined(key, offset);
    this.blocks[key] = this.base + block;
    if (this.keepNames) this.fn.blockNames.set(block, this.lexer.keyText(key));
    return key;
  }

  /** The block that has this label, or `NO_BLOCK`. */
  block(key: number): Block {
    const block = key < this.capacity ? this.blocks[key] - this.base : NO_BLOCK;
    return block < 0 ? NO_BLOCK : (block as Block);
  }

  /** Whether this is a placeholder whose name has no definition so far. */
  isAwaited(value: Value): boolean {
    return this.awaited > 0 && this.isPlaceholder(value);
  }

  isPlaceholder(value: Value): boolean {
    return this.fn.op(value) === Op.Freeze && this.fn.operandCount(value) === 0;
  }

  /** What a placeholder stood for; any other value is itself. */
  resolved(value: Value): Value {
    return this.isPlaceholder(value) ? (this.fn.immediate(value) as Value) : value;
  }

  checkAllDefined(): void {
    const { earlyUses, lexer } = this;
    if (this.awaited === 0) return;
    for (let index = 0; index < earlyUses.length; index += 2) {
      const key = earlyUses[index];
      if (!this.isPlaceholder((this.values[key] - this.base) as Value)) continue;
      lexer.fail(`%${lexer.keyText(key)} is not defined in this function`, earlyUses[index + 1]);
    }
  }

  private claim(name: number): number {
    const key = name === UNNAMED ? this.nextKey : name;
    if ((key & 1) === 0 && key >= this.nextKey) this.nextKey = key + 2;
    if (key >= this.capacity) this.makeRoom(key);
    return key;
  }

  private makeRoom(key: number): void {
    this.capacity = 2 * key;
    this.values = widened(this.values, this.capacity);
    this.blocks = widened(this.blocks, this.capacity);
  }

  private firstUse(key: number): number {
    return this.earlyUses[this.earlyUses.findIndex((each, index) => index % 2 === 0 && each === key) + 1];
  }

  private redefined(key: number, offset: number): never {
    const hint = key & 1 ? '' : ' (an unnamed block or call result takes the next number)';
    return this.lexer.fail(`%${this.lexer.keyText(key)} is defined twice${hint}`, offset);
  }

  private mismatch(key: number, actual: Type, wanted: Type, offset: number): never {
    const [has, usedAs] = [actual, wanted].map((type) => shorten(type.toString()));
    return this.lexer.fail(`%${this.lexer.keyText(key)} has type ${has}, but is used as ${usedAs}`, offset);
  }
}

/** A longer copy, filled up with zeros. */
function widened(array: Int32Array, length: number): Int32Array<ArrayBuffer> {
  const larger = new Int32Array(length);
  larger.set(array);
  return larger;
}
