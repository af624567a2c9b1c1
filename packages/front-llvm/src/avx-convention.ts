import {
  ENTRY,
  NO_VALUE,
  Op,
  TypeKind,
  type GlobalSymbol,
  type IrFunction,
  type Module,
  type Signature,
  type Type,
  type Value,
} from '@spillway/ir';

const SSE_BITS = 128;

/** Code that is built for AVX passes wide vectors in registers that we do not use. Within a module any convention will do. */
export class AvxConvention {
  private addressTaken: Set<GlobalSymbol> | undefined = undefined;

  constructor(private readonly module: Module) {}

  /** Whether a wide vector may pass between this function and code outside the module. */
  mattersTo(symbol: GlobalSymbol): boolean {
    const { isInternal, signature, body } = symbol;
    if (body !== undefined && sendsWideVectorOutside(body)) return true;
    if (signature === undefined || !passesWideVector(signature)) return false;
    return !isInternal || symbol.used || (this.addressTaken ??= addressesTaken(this.module)).has(symbol);
  }
}

/** The symbols that are named anywhere but as the callee of a call. */
function addressesTaken({ symbols }: Module): Set<GlobalSymbol> {
  const taken = new Set<GlobalSymbol>();
  for (const { alias, data, body } of symbols) {
    if (alias !== undefined) taken.add(alias.target);
    for (const { target } of data?.references ?? []) taken.add(target);
    if (body === undefined) continue;
    for (let user = 0 as Value; user < body.valueCount; user++) {
      for (const operand of body.operands(user).slice(body.op(user) === Op.Call ? 1 : 0)) {
        if (body.op(operand) === Op.Global) taken.add(body.symbolOf(operand));
      }
    }
  }
  return taken;
}

function sendsWideVectorOutside(fn: IrFunction): boolean {
  for (let block = ENTRY; block < fn.blockCount; block++) {
    for (let each = fn.first(block); each !== NO_VALUE; each = fn.next(each)) {
      if (fn.op(each) !== Op.Call || fn.callee(each)?.isInternal) continue;
      if (passesWideVector(fn.callSite(each).signature)) return true;
    }
  }
  return false;
}

function passesWideVector({ result, parameters }: Signature): boolean {
  return holdsWideVector(result) || parameters.some(({ type }) => holdsWideVector(type));
}

function holdsWideVector(type: Type): boolean {
  if (type.kind === TypeKind.Array) return holdsWideVector(type.element);
  return type.kind === TypeKind.Vector ? type.bits > SSE_BITS : type.fields.some(holdsWideVector);
}
