/** Gives types to expressions, and meanings to the types that they mention. */
import { limits } from '../limits.js';
import type { Expression, TypeSyntax } from '../parse/syntax.js';
import type { Checker } from './checker.js';
import { convert, integer, negate, offset, truthOf } from './folding.js';
import { applyBinary, asCondition, coerce, commonType, isCastable, promote } from './operators.js';
import type { Term } from './tree.js';
import { charType, doubleType, errorType, isArithmetic, isInteger, isScalar, voidType, type Type } from './types.js';

type Syntax<Kind extends Expression['kind']> = Expression & { readonly kind: Kind };

/** `length` is for an array whose brackets are empty. */
export function resolveType(c: Checker, syntax: TypeSyntax, length?: number): Type {
  const { at } = syntax;
  switch (syntax.kind) {
    case 'named': {
      const meaning = c.scopes.find(syntax.name);
      return meaning?.kind === 'type' ? meaning.type : c.wrong(at, `there is no type named '${syntax.name}'`).type;
    }
    case 'pointer':
      return c.types.pointerTo(resolveType(c, syntax.target));
    case 'array': {
      const element = c.sized(at, resolveType(c, syntax.element), 'an element');
      const count = syntax.length === undefined ? length : checkConstant(c, syntax.length, "an array's length");
      if (count === undefined) return syntax.length ? errorType : c.wrong(at, 'this array needs a length').type;
      if (count < 0) return c.wrong(at, `an array cannot have ${count} elements`).type;
      return withinLimits(c, at, c.types.arrayOf(element, Number(count)));
    }
    case 'function': {
      const parameters = syntax.parameters.map(({ type: written }) => {
        const type = resolveType(c, written, 0);
        if (type === voidType) return c.wrong(written.at, 'a parameter cannot be void').type;
        return type.kind === 'array' ? c.types.pointerTo(type.element) : type;
      });
      const result = resolveType(c, syntax.result);
      if (result.kind === 'array') return c.wrong(at, 'a function cannot return an array').type;
      return c.types.functionOf(result, parameters, syntax.variadic);
    }
  }
}

/** The type itself, or an error if it passes one of `limits`. */
export function withinLimits(c: Checker, at: number, type: Type): Type {
  if (type.depth > limits.nesting) return c.wrong(at, `this type is nested more than ${limits.nesting} deep`).type;
  if (type.size <= limits.objectBytes) return type;
  return c.wrong(at, `${type.name} is too large: an object can have at most ${limits.objectBytes} bytes`).type;
}

/** The value of an expression that must be a constant integer. */
export function checkConstant(c: Checker, syntax: Expression, what: string): bigint | undefined {
  const term = checkValue(c, syntax);
  if (term.kind === 'integer' && isInteger(term.type)) return term.value;
  c.wrong(syntax.at, `${what} must be a constant integer`, term.type);
  return undefined;
}

/** An expression that is read: an array gives the address of its first element, and a function its own. */
export function checkValue(c: Checker, syntax: Expression): Term {
  const term = checkExpression(c, syntax);
  const { type } = term;
  if (term.kind !== 'load') return term;
  if (type.kind === 'array') return convert(term.address, c.types.pointerTo(type.element));
  if (type.kind === 'function') return term.address;
  return c.sized(term.at, type, 'this') === errorType ? c.wrong(term.at, '', errorType) : term;
}

function checkExpression(c: Checker, syntax: Expression): Term {
  if (++c.depth > limits.expressionDepth) {
    c.source.abort(syntax.at, `this expression is more than ${limits.expressionDepth} operators deep; split it`);
  }
  const term = checkByKind(c, syntax);
  c.depth--;
  return term;
}

function checkByKind(c: Checker, syntax: Expression): Term {
  const { at } = syntax;
  switch (syntax.kind) {
    case 'integer':
      return integer(at, syntax.value);
    case 'real':
      return { at, type: doubleType, kind: 'real', value: syntax.value };
    case 'string':
      return checkString(c, syntax);
    case 'name':
      return checkName(c, syntax);
    case 'prefix':
    case 'postfix':
      return checkUnary(c, syntax);
    case 'binary':
      return applyBinary(c, at, syntax.operator, checkValue(c, syntax.left), checkValue(c, syntax.right));
    case 'assignment':
      return assign(c, at, syntax.operator, checkExpression(c, syntax.left), checkValue(c, syntax.right), false);
    case 'conditional':
      return checkConditional(c, syntax);
    case 'cast':
      return checkCast(c, syntax);
    case 'size of type':
      return integer(at, c.sized(at, resolveType(c, syntax.type), 'this').size);
    case 'index':
      return checkIndex(c, syntax);
    case 'member':
      return checkMember(c, syntax);
    case 'call':
      return checkCall(c, syntax);
  }
}

function dereference(c: Checker, at: number, address: Term, assignable: boolean = true): Term {
  const { type } = address;
  if (type.kind === 'pointer') return { at, type: type.target, kind: 'load', address, assignable };
  return c.wrong(at, `'*' needs a pointer, but this is ${type.name}`, type);
}

function checkString(c: Checker, { at, bytes }: Syntax<'string'>): Term {
  const global = c.addGlobal(at, undefined, c.types.arrayOf(charType, bytes.length + 1));
  global.contents = [{ offset: 0, value: Uint8Array.from(bytes) }];
  return dereference(c, at, { at, type: c.types.pointerTo(global.type), kind: 'global address', global, offset: 0 });
}

function checkName(c: Checker, { at, name }: Syntax<'name'>): Term {
  const meaning = c.scopes.find(name);
  if (meaning === undefined) {
    // Once is enough for each block.
    c.scopes.bind(name, { kind: 'local', at, name, type: errorType });
    return c.wrong(at, `'${name}' is not declared`);
  }
  if (meaning.kind === 'type') return c.wrong(at, `'${name}' is a type, not a value`);
  const type = c.types.pointerTo(meaning.type);
  if (meaning.kind === 'local') return dereference(c, at, { at, type, kind: 'local address', local: meaning });
  return dereference(c, at, { at, type, kind: 'global address', global: meaning, offset: 0 });
}

function checkUnary(c: Checker, { at, kind, operator, operand: syntax }: Syntax<'prefix' | 'postfix'>): Term {
  if (operator === 'sizeof') return integer(at, c.sized(at, checkExpression(c, syntax).type, 'this').size);
  if (operator === '++' || operator === '--') {
    return assign(c, at, operator, checkExpression(c, syntax), integer(at, 1), kind === 'postfix');
  }
  if (operator === '&') {
    const place = checkExpression(c, syntax);
    if (place.kind === 'load' && place.assignable) return { ...place.address, at };
    return c.wrong(at, "'&' needs something that has an address", place.type);
  }
  const operand = promote(checkValue(c, syntax));
  const { type } = operand;
  if (operator === '*') return dereference(c, at, operand);
  if (operator === '!' && isScalar(type)) return applyBinary(c, at, '==', operand, integer(at, 0));
  if (operator === '~' && isInteger(type)) return applyBinary(c, at, '^', operand, integer(at, -1));
  if (operator === '-' && isArithmetic(type)) return negate(at, operand);
  if (operator === '+' && isArithmetic(type)) return unassignable(operand);
  return c.wrong(at, `'${operator}' cannot take ${type.name}`, type);
}

function unassignable(term: Term): Term {
  return term.kind === 'load' ? { ...term, assignable: false } : term;
}

function assign(c: Checker, at: number, operator: string, place: Term, value: Term, givesOld: boolean): Term {
  const { type } = place;
  if (place.kind !== 'load' || !place.assignable) {
    return c.wrong(at, `'${operator}' needs a variable, an element or a field to change`, type);
  }
  if (type.kind === 'array' || type.size < 0) return c.wrong(at, `'${operator}' cannot change a whole ${type.name}`);
  const { address } = place;
  const what = 'the assigned value';
  if (operator === '=') return { at, type, kind: 'assign', address, value: coerce(c, value, type, what) };
  const right: Term = value.kind === 'integer' ? value : { at: value.at, type: value.type, kind: 'operand' };
  const updated = applyBinary(c, at, operator.slice(0, -1), { at, type, kind: 'old' }, right);
  return { at, type, kind: 'update', address, operand: value, value: coerce(c, updated, type, what), givesOld };
}

function checkConditional(c: Checker, syntax: Syntax<'conditional'>): Term {
  const { at } = syntax;
  const condition = asCondition(c, checkValue(c, syntax.condition));
  const first = checkValue(c, syntax.ifTrue);
  const second = checkValue(c, syntax.ifFalse);
  const type = commonType(first, second);
  if (type === undefined) {
    const message = `the two sides of '?:' do not agree: ${first.type.name} and ${second.type.name}`;
    return c.wrong(at, message, first.type, second.type);
  }
  const [ifTrue, ifFalse] = [convert(first, type), convert(second, type)];
  const known = truthOf(condition);
  if (known !== undefined) return unassignable(known ? ifTrue : ifFalse);
  return { at, type, kind: 'conditional', condition, ifTrue, ifFalse };
}

function checkCast(c: Checker, syntax: Syntax<'cast'>): Term {
  const type = resolveType(c, syntax.type);
  const operand = checkValue(c, syntax.operand);
  if (type === voidType || isCastable(operand.type, type))
    return { ...unassignable(convert(operand, type)), at: syntax.at };
  return c.wrong(syntax.at, `${operand.type.name} cannot be cast to ${type.name}`, operand.type, type);
}

function checkIndex(c: Checker, syntax: Syntax<'index'>): Term {
  const { at } = syntax;
  const array = checkValue(c, syntax.array);
  const index = checkValue(c, syntax.index);
  if (array.type.kind !== 'pointer' && index.type.kind !== 'pointer') {
    return c.wrong(at, `'[]' needs an array or a pointer, but this is ${array.type.name}`, array.type, index.type);
  }
  if (!isInteger(index.type) && !isInteger(array.type)) {
    return c.wrong(index.at, `an index must be an integer, but this is ${index.type.name}`, array.type, index.type);
  }
  return dereference(c, at, applyBinary(c, at, '+', array, index));
}

function checkMember(c: Checker, { at, operator, object, field: name }: Syntax<'member'>): Term {
  const base = checkValue(c, object);
  const struct = base.type.kind === 'pointer' ? base.type.target : base.type;
  if (struct.kind !== 'struct') {
    return c.wrong(at, `'${operator}' needs a struct, but this is ${base.type.name}`, base.type);
  }
  const fitting = base.type === struct ? '.' : '->';
  if (operator !== fitting) return c.wrong(at, `this is ${base.type.name}, so use '${fitting}'`);
  const field = struct.fields.get(name.text);
  if (field === undefined) {
    return c.wrong(name.at, `${struct.name} has no field '${name.text}'`, c.sized(at, struct, 'what this points to'));
  }
  const start = operator === '.' && base.kind === 'load' ? base.address : base;
  const address = offset(at, c.types.pointerTo(field.type), start, integer(at, field.offset), 1);
  return dereference(c, name.at, address, operator === '->' || (base.kind === 'load' && base.assignable));
}

function checkCall(c: Checker, syntax: Syntax<'call'>): Term {
  const { at } = syntax;
  const callee = checkValue(c, syntax.callee);
  const given = syntax.args.map((argument) => checkValue(c, argument));
  const signature = callee.type.kind === 'pointer' ? callee.type.target : undefined;
  if (signature?.kind !== 'function') return c.wrong(at, `${callee.type.name} cannot be called`, callee.type);
  const { result, parameters, variadic } = signature;
  const name = syntax.callee.kind === 'name' ? `'${syntax.callee.name}'` : 'this function';
  if (given.length < parameters.length || (given.length > parameters.length && !variadic)) {
    const wanted = `${variadic ? 'at least ' : ''}${parameters.length} argument${parameters.length === 1 ? '' : 's'}`;
    return c.wrong(at, `${name} takes ${wanted}, but is given ${given.length}`);
  }
  const args = given.map((argument, index) => {
    const what = `argument ${index + 1} of ${name}`;
    if (index < parameters.length) return coerce(c, argument, parameters[index], what);
    return argument.type === voidType ? c.wrong(argument.at, `${what} has no value`) : promote(argument);
  });
  const type = result === voidType ? result : c.sized(at, result, `the result of ${name}`);
  return { at, type, kind: 'call', callee, signature, args };
}
