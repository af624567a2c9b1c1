/** Expressions, by precedence climbing, and types, which hold expressions and are held by them. */
import { Token } from './lexer.js';
import type { Parser } from './parser.js';
import type { Expression, TypeSyntax } from './syntax.js';

// prettier-ignore
const precedence: Readonly<Record<string, number | undefined>> = {
  '||': 1, '&&': 2, '|': 3, '^': 4, '&': 5, '==': 6, '!=': 6, '<': 7, '<=': 7, '>': 7, '>=': 7,
  '<<': 8, '>>': 8, '+': 9, '-': 9, '*': 10, '/': 10, '%': 10,
};
const assignments: readonly string[] = ['=', '+=', '-=', '*=', '/=', '%=', '&=', '|=', '^=', '<<=', '>>='];
const prefixes: readonly string[] = ['+', '-', '!', '~', '*', '&', '++', '--', 'sizeof'];

/** A type's name and its stars. */
export function parseType(p: Parser): TypeSyntax {
  const { at } = p;
  if (!p.startsType()) {
    if (!p.is(Token.Name)) p.expected('a type');
    p.fail(at, notAType(p.name));
  }
  if (p.accept('struct')) return parseStars(p, { at, kind: 'named', name: p.expectName().text });
  const { name } = p;
  p.next();
  return parseStars(p, { at, kind: 'named', name });
}

/** The message for a name that stands where a type should. */
export function notAType(name: string): string {
  return `'${name}' is not a type; TinyC has int, char, double, void, and the names of structs and typedefs`;
}

/** Makes a pointer type for each `*` that follows. */
export function parseStars(p: Parser, base: TypeSyntax): TypeSyntax {
  let type = base;
  for (let stars = 1; p.accept('*'); stars++) {
    p.limitNesting(stars);
    type = { at: base.at, kind: 'pointer', target: type };
  }
  return type;
}

/** The `[2][3]` after a name. */
export function parseDimensions(p: Parser, element: TypeSyntax): TypeSyntax {
  const { at } = p;
  if (!p.accept('[')) return element;
  const length = p.is(']') ? undefined : parseAssignment(p);
  p.expect(']');
  return { at, kind: 'array', length, element: p.nested(() => parseDimensions(p, element)) };
}

/** A whole expression, comma operators included. */
export function parseExpression(p: Parser): Expression {
  let left = parseAssignment(p);
  for (let { at } = p; p.accept(','); { at } = p) {
    left = { at, kind: 'binary', operator: ',', left, right: parseAssignment(p) };
  }
  return left;
}

/** An expression with no comma operator at its top. */
export function parseAssignment(p: Parser): Expression {
  return p.nested((): Expression => {
    const left = parseBinary(p, 1);
    const { at, token: operator } = p;
    if (p.accept('?')) {
      const ifTrue = parseExpression(p);
      p.expect(':');
      return { at, kind: 'conditional', condition: left, ifTrue, ifFalse: parseAssignment(p) };
    }
    if (!assignments.includes(operator)) return left;
    p.next();
    return { at, kind: 'assignment', operator, left, right: parseAssignment(p) };
  });
}

function parseBinary(p: Parser, loosest: number): Expression {
  let left = parsePrefixed(p);
  for (;;) {
    const { at, token: operator } = p;
    const tightness = precedence[operator] ?? 0;
    if (tightness < loosest) return left;
    p.next();
    left = { at, kind: 'binary', operator, left, right: parseBinary(p, tightness + 1) };
  }
}

function parsePrefixed(p: Parser): Expression {
  const { at, token: operator } = p;
  if (!prefixes.includes(operator)) return parseSuffixes(p, parsePrimary(p));
  p.next();
  if (operator !== 'sizeof' || !p.accept('(')) {
    return { at, kind: 'prefix', operator, operand: p.nested(() => parsePrefixed(p)) };
  }
  if (!p.startsType()) return { at, kind: 'prefix', operator, operand: parseSuffixes(p, parseToParenthesis(p)) };
  const type = parseDimensions(p, parseType(p));
  p.expect(')');
  return { at, kind: 'size of type', type };
}

function parseSuffixes(p: Parser, primary: Expression): Expression {
  for (let operand = primary; ;) {
    const { at, token: operator } = p;
    if (p.accept('(')) {
      operand = { at: operand.at, kind: 'call', callee: operand, args: p.list(')', () => parseAssignment(p)) };
    } else if (p.accept('[')) {
      operand = { at, kind: 'index', array: operand, index: parseExpression(p) };
      p.expect(']');
    } else if (p.accept('.') || p.accept('->')) {
      operand = { at, kind: 'member', operator, object: operand, field: p.expectName() };
    } else if (p.accept('++') || p.accept('--')) operand = { at, kind: 'postfix', operator, operand };
    else return operand;
  }
}

function parsePrimary(p: Parser): Expression {
  const { at, name, integer, real } = p;
  if (p.accept(Token.Integer)) return { at, kind: 'integer', value: integer };
  if (p.accept(Token.Real)) return { at, kind: 'real', value: real };
  if (p.is(Token.String)) {
    const parts: number[][] = [];
    for (; p.is(Token.String); p.next()) parts.push(p.string);
    return { at, kind: 'string', bytes: parts.flat() };
  }
  if (p.accept('cast')) {
    p.expect('<');
    const type = parseType(p);
    p.expect('>');
    p.expect('(');
    return { at, kind: 'cast', type, operand: parseToParenthesis(p) };
  }
  if (p.accept('(')) {
    if (p.startsType()) p.fail(at, 'a cast is written cast<type>(value)');
    return parseToParenthesis(p);
  }
  if (p.startsType() || !p.accept(Token.Name)) p.expected('an expression');
  return { at, kind: 'name', name };
}

/** An expression and the `)` after it. */
export function parseToParenthesis(p: Parser): Expression {
  const inner = parseExpression(p);
  p.expect(')');
  return inner;
}
