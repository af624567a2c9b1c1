import { Builder, i64, NO_VALUE, Op, voidType, type Block, type IrFunction, type Value } from '@spillway/ir';
import type { Local } from '../check/tree.js';
import type { Type } from '../check/types.js';
import { storageType, valueType } from './abi.js';
import type { Symbols } from './symbols.js';

/** A builder that knows TinyC's variables and types. Every variable lives in an `alloca`, for the optimiser to lift. */
export class FunctionBuilder extends Builder {
  readonly addresses: Map<Local, Value> = new Map();
  /** While an `update` is lowered, what its address held, and its right side. */
  old: Value = NO_VALUE;
  operand: Value = NO_VALUE;

  constructor(
    fn: IrFunction,
    readonly symbols: Symbols,
    private readonly keepsNames: boolean,
  ) {
    super(fn);
  }

  /** What is built next comes from this place in the source. */
  from(at: number): this {
    this.location = this.symbols.locationOf(at);
    return this;
  }

  newBlock(name: string): Block {
    return this.fn.addBlock(this.keepsNames ? name : undefined);
  }

  named(value: Value, name: string): Value {
    if (this.keepsNames) this.fn.valueNames.set(value, name);
    return value;
  }

  temporary(type: Type): Value {
    return this.local(storageType(type));
  }

  addressOf(local: Local): Value {
    let address = this.addresses.get(local);
    if (address === undefined) {
      const { location } = this;
      address = this.named(this.from(local.at).temporary(local.type), local.name);
      this.addresses.set(local, address);
      this.location = location;
    }
    return address;
  }

  read(type: Type, address: Value): Value {
    return type.kind === 'struct' ? address : this.load(valueType(type), address);
  }

  write(type: Type, address: Value, value: Value): void {
    if (type.kind === 'struct') this.copy(address, value, type.size);
    else this.store(address, value);
  }

  copy(destination: Value, source: Value, bytes: number): void {
    if (bytes > 0) this.emit(Op.MemCopy, voidType, destination, source, this.fn.integer(i64, bytes));
  }
}
