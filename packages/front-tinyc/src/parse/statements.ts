/** Declarations and statements, by recursive descent. */
import type { SourceFile } from '../source-file.js';
import {
  notAType,
  parseAssignment,
  parseDimensions,
  parseExpression,
  parseStars,
  parseToParenthesis,
  parseType,
} from './expressions.js';
import { Token } from './lexer.js';
import { Parser } from './parser.js';
import type { Arm, Body, Declaration, Declarator, Expression, FunctionSyntax } from './syntax.js';
import type { Initializer, Name, Statement, TypeSyntax } from './syntax.js';

/** The declarations of a whole file. */
export function parseProgram(source: SourceFile): Declaration[] {
  const p = new Parser(source);
  const declarations = p.sequence(() => (p.accept(';') ? [] : parseDeclaration(p)));
  if (p.is('}')) source.report(p.at, "this '}' closes nothing");
  return declarations.flat();
}

function parseDeclaration(p: Parser): Declaration {
  const { at } = p;
  if (p.accept('typedef')) return parseTypedef(p, at);
  if (!p.accept('struct')) return parseNamed(p, parseType(p));
  const name = p.expectName();
  if (!p.is('{') && !p.is(';')) return parseNamed(p, parseStars(p, { at, kind: 'named', name: name.text }));
  p.names.bind(name.text, 'type');
  let fields: Declarator[] | undefined;
  if (p.accept('{')) {
    fields = p.sequence(() => parseDeclarators(p, parseType(p), p.expectName(), 'fields')).flat();
    p.expect('}');
  }
  p.expect(';');
  return { at, kind: 'struct', name, fields };
}

function parseTypedef(p: Parser, at: number): Declaration {
  const base = parseType(p);
  const isFunctionPointer = p.accept('(');
  if (isFunctionPointer) p.expect('*');
  const name = p.expectName();
  if (isFunctionPointer) p.expect(')');
  const type: TypeSyntax = isFunctionPointer
    ? { at, kind: 'pointer', target: parseParameters(p, base) }
    : parseDimensions(p, base);
  p.names.bind(name.text, 'type');
  p.expect(';');
  return { at, kind: 'typedef', name, type };
}

/** A function or some variables, after the first type. */
function parseNamed(p: Parser, base: TypeSyntax): Declaration {
  refuseFunctionPointer(p);
  const name = p.expectName();
  const { at } = name;
  if (!p.is('(')) return { at, kind: 'variables', declarators: parseDeclarators(p, base, name, 'variables') };
  p.names.bind(name.text, 'value');
  const type = parseParameters(p, base);
  if (!p.is('{')) {
    p.expect(';');
    return { at, kind: 'function', name, type, body: undefined };
  }
  if (!p.names.isOutermost) p.fail(at, "a function cannot be defined inside another; is a '}' missing above?");
  const body = p.names.within(() => {
    for (const parameter of type.parameters) if (parameter.name) p.names.bind(parameter.name.text, 'value');
    return parseBody(p);
  });
  return { at, kind: 'function', name, type, body };
}

function refuseFunctionPointer(p: Parser): void {
  if (p.is('(')) p.fail(p.at, 'expected a name; a function pointer takes its type from typedef int (*F)(int);');
}

function parseParameters(p: Parser, result: TypeSyntax): FunctionSyntax {
  let variadic = false;
  p.expect('(');
  const parameters = p
    .list(')', () => {
      if (variadic) p.fail(p.at, "'...' must come last");
      variadic = p.accept('...');
      if (variadic) return [];
      const base = parseType(p);
      refuseFunctionPointer(p);
      const name = p.is(Token.Name) ? p.expectName() : undefined;
      return { name, type: parseDimensions(p, base) };
    })
    .flat();
  const isVoid = ({ name, type }: (typeof parameters)[number]): boolean =>
    name === undefined && type.kind === 'named' && type.name === 'void';
  if (parameters.length === 1 && isVoid(parameters[0])) parameters.pop();
  return { at: result.at, kind: 'function', result, parameters, variadic };
}

/** `int a = 1, char b;`, after its first type and name. */
function parseDeclarators(p: Parser, firstType: TypeSyntax, firstName: Name, of: 'variables' | 'fields'): Declarator[] {
  const declarators: Declarator[] = [];
  for (let base = firstType, name = firstName; ; base = parseType(p), name = p.expectName()) {
    const type = parseDimensions(p, base);
    if (of === 'variables') p.names.bind(name.text, 'value');
    declarators.push({
      name,
      type,
      initializer: of === 'variables' && p.accept('=') ? parseInitializer(p) : undefined,
    });
    if (!p.accept(',')) break;
    if (!p.startsType()) p.fail(p.at, 'each declared name carries its own type, as in int a, int b;');
  }
  p.expect(';');
  return declarators;
}

function parseInitializer(p: Parser): Initializer {
  const { at } = p;
  if (!p.accept('{')) return parseAssignment(p);
  return { at, kind: 'list', items: p.nested(() => p.list('}', () => parseInitializer(p))) };
}

function parseBody(p: Parser): Body {
  const { at } = p;
  p.expect('{');
  const statements = p.sequence(() => parseStatement(p));
  const end = p.at;
  if (!p.accept('}')) p.source.abort(at, "this '{' is never closed");
  return { statements, end };
}

function parseStatement(p: Parser): Statement {
  const { at } = p;
  if (p.is('{'))
    return { at, kind: 'block', statements: p.nested(() => p.names.within(() => parseBody(p))).statements };
  if (p.accept('if')) return parseIf(p, at);
  if (p.accept('for')) return p.names.within(() => parseFor(p, at));
  if (p.accept('switch')) return { at, kind: 'switch', key: parseCondition(p), body: parseGoverned(p) };
  if (p.accept('while')) {
    return {
      at,
      kind: 'while',
      start: undefined,
      condition: parseCondition(p),
      step: undefined,
      body: parseGoverned(p),
    };
  }
  if (p.accept('do')) {
    const body = parseGoverned(p);
    p.expect('while');
    return ended(p, { at, kind: 'do', start: undefined, condition: parseCondition(p), step: undefined, body });
  }
  if (p.is('case') || p.accept('default')) {
    const key = p.at === at && p.accept('case') ? parseAssignment(p) : undefined;
    p.expect(':');
    return { at, kind: 'case', key };
  }
  if (p.accept('break')) return ended(p, { at, kind: 'break' });
  if (p.accept('continue')) return ended(p, { at, kind: 'continue' });
  if (p.accept('return')) return ended(p, { at, kind: 'return', value: p.is(';') ? undefined : parseExpression(p) });
  return parseSimple(p);
}

function ended(p: Parser, statement: Statement): Statement {
  p.expect(';');
  return statement;
}

/** What a `for` can start with: nothing, a declaration or an expression. */
function parseSimple(p: Parser): Statement {
  const { at } = p;
  if (p.accept(';')) return { at, kind: 'block', statements: [] };
  if (p.startsType() || p.is('typedef')) return parseDeclaration(p);
  const value = parseExpression(p);
  if (value.kind === 'name' && p.names.find(value.name) === undefined && (p.is(Token.Name) || p.startsType())) {
    p.fail(at, value.name === 'goto' ? 'TinyC has no goto' : notAType(value.name));
  }
  return ended(p, { at, kind: 'expression', value });
}

/** The statement under an `if`, a loop or a `switch`, with any labels ahead of it. It is a scope of its own. */
function parseGoverned(p: Parser): Statement {
  const { at } = p;
  const statements: Statement[] = [];
  p.names.within(() => {
    do statements.push(p.is('{') ? parseStatement(p) : p.nested(() => parseStatement(p)));
    while (statements[statements.length - 1].kind === 'case');
  });
  return statements[0].kind === 'block' ? statements[0] : { at, kind: 'block', statements };
}

function parseCondition(p: Parser): Expression {
  p.expect('(');
  return parseToParenthesis(p);
}

function parseIf(p: Parser, at: number): Statement {
  const arms: Arm[] = [];
  do {
    arms.push({ condition: parseCondition(p), body: parseGoverned(p) });
    if (!p.accept('else')) return { at, kind: 'if', arms, otherwise: undefined };
  } while (p.accept('if'));
  return { at, kind: 'if', arms, otherwise: parseGoverned(p) };
}

function parseFor(p: Parser, at: number): Statement {
  p.expect('(');
  const start = parseSimple(p);
  const condition = p.is(';') ? undefined : parseExpression(p);
  p.expect(';');
  const step = p.accept(')') ? undefined : parseToParenthesis(p);
  return { at, kind: 'for', start, condition, step, body: parseGoverned(p) };
}
