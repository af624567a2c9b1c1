/**
 * Puts the body of a one-line function, such as an accessor, in place of each call of it. Arguments are still worked
 * out once each and in order, into temporaries unless they are sure to keep their value.
 *
 * Names are compared as text, across the whole bundle. That misses a few chances, and needs no analysis of scopes.
 */
import ts from 'typescript';
import { isVariable, nodesOf, targetOf } from './syntax.js';

const { factory } = ts;

/** The most operations that a body may have. Each copy of one has a cache of its own, which V8 must fill. */
const MOST_OPERATIONS = 5;
/** How many times over the calls within an inlined body are inlined. */
const DEEPEST = 2;

interface OneLiner {
  readonly parameters: readonly string[];
  readonly body: ts.Expression;
  /** Whether `body` is what it returns, or only what it does. */
  readonly returns: boolean;
}

/** The variables that a node itself writes to. */
function namesWrittenBy(node: ts.Node): string[] {
  const target = targetOf(node);
  if (target === undefined || ts.isPropertyAccessExpression(target) || ts.isElementAccessExpression(target)) return [];
  return nodesOf(target).flatMap((part) => (isVariable(part) ? part.text : []));
}

/** Whether a node's own statements or initialisers run at another time than the code around it. */
function runsLater(node: ts.Node): boolean {
  return ts.isFunctionLike(node) || ts.isClassElement(node);
}

/** The name that a node declares, if any. */
function nameDeclaredBy(node: ts.Node): string | undefined {
  const isVariableLike = ts.isVariableDeclaration(node) || ts.isBindingElement(node) || ts.isParameter(node);
  const isNamed = ts.isFunctionDeclaration(node) || ts.isFunctionExpression(node) || ts.isClassLike(node);
  return (isVariableLike || isNamed) && node.name !== undefined && ts.isIdentifier(node.name)
    ? node.name.text
    : undefined;
}

function isScope(node: ts.Node): boolean {
  const isLoop = ts.isIterationStatement(node, false);
  return isLoop || runsLater(node) || ts.isBlock(node) || ts.isCaseBlock(node) || ts.isCatchClause(node);
}

function isGenerator(node: ts.Node | undefined): boolean {
  return node !== undefined && 'asteriskToken' in node && node.asteriskToken !== undefined;
}

function pauses(node: ts.Node): boolean {
  return ts.isYieldExpression(node) || ts.isAwaitExpression(node);
}

/**
 * `local` is declared somewhere below the top level. `shared` can be changed by a call: it is written by a function
 * that does not declare it, or by a generator.
 */
function surveyNames(file: ts.SourceFile): { local: Set<string>; shared: Set<string> } {
  const nodes = nodesOf(file);
  const declared = new Map<ts.Node, Set<string>>();
  for (const node of nodes) {
    const name = nameDeclaredBy(node);
    const isOwnScope = ts.isFunctionExpression(node) || ts.isClassExpression(node);
    const scope = name === undefined || isOwnScope ? node : ts.findAncestor(node.parent, isScope);
    if (name !== undefined && scope !== undefined) declared.set(scope, (declared.get(scope) ?? new Set()).add(name));
  }
  const isOwn = (name: string, writer: ts.Node): boolean =>
    !isGenerator(ts.findAncestor(writer, runsLater)) &&
    ts.findAncestor(writer, (scope) => declared.get(scope)?.has(name) || (runsLater(scope) && 'quit')) !== undefined;
  return {
    local: new Set([...declared.values()].flatMap((names) => [...names])),
    shared: new Set(nodes.flatMap((node) => namesWrittenBy(node).filter((name) => !isOwn(name, node)))),
  };
}

function isOperation(node: ts.Node): boolean {
  const isAccess = ts.isPropertyAccessExpression(node) || ts.isElementAccessExpression(node);
  return isAccess || ts.isBinaryExpression(node) || ts.isPrefixUnaryExpression(node) || ts.isCallExpression(node);
}

function isConstant(node: ts.Node): boolean {
  const isBoolean = node.kind === ts.SyntaxKind.TrueKeyword || node.kind === ts.SyntaxKind.FalseKeyword;
  return isBoolean || ts.isNumericLiteral(node) || ts.isStringLiteral(node);
}

/** The parts of a function that means the same wherever its body is put. */
function asOneLiner(fn: ts.FunctionDeclaration, local: ReadonlySet<string>): OneLiner | undefined {
  const [only, ...more] = fn.body?.statements ?? [];
  if (only === undefined || more.length > 0 || fn.asteriskToken !== undefined || fn.modifiers !== undefined)
    return undefined;
  const body = ts.isReturnStatement(only) || ts.isExpressionStatement(only) ? only.expression : undefined;
  const parameters = fn.parameters.flatMap(({ name, initializer, dotDotDotToken }) =>
    ts.isIdentifier(name) && initializer === undefined && dotDotDotToken === undefined ? name.text : [],
  );
  if (body === undefined || parameters.length < fn.parameters.length) return undefined;

  const canMove = (node: ts.Node): boolean => {
    if (namesWrittenBy(node).length > 0) return false;
    if (isVariable(node)) return parameters.includes(node.text) || !(local.has(node.text) || node.text === 'arguments');
    if (ts.isToken(node)) return node.kind !== ts.SyntaxKind.ThisKeyword;
    return (
      isOperation(node) ||
      ts.isParenthesizedExpression(node) ||
      ts.isConditionalExpression(node) ||
      ts.isVoidExpression(node)
    );
  };
  const nodes = nodesOf(body);
  if (!nodes.every(canMove) || nodes.filter(isOperation).length > MOST_OPERATIONS) return undefined;
  return { parameters, body, returns: ts.isReturnStatement(only) };
}

/** Inlines the top-level functions of a script, within its functions. */
export const inlineOneLiners: ts.TransformerFactory<ts.SourceFile> = (context) => (file) => {
  const { local, shared } = surveyNames(file);
  const oneLiners = new Map<string, OneLiner | undefined>();
  for (const fn of file.statements.filter(ts.isFunctionDeclaration)) {
    const name = fn.name?.text ?? '';
    if (!local.has(name) && !shared.has(name)) oneLiners.set(name, asOneLiner(fn, local));
  }

  /** Of the function being visited: how many temporaries it needs, and how many hold an argument at this point. */
  let frame: { needed: number; held: number } | undefined;
  let depth = 0;
  let prefix = '$t';
  while (new RegExp(`\\${prefix}\\d`).test(file.text)) prefix += 't';
  const temporary = (index: number): ts.Identifier => factory.createIdentifier(`${prefix}${index}`);

  /** Only a body is given temporaries, so parameters' defaults and fields' initialisers stay as they are. */
  function visitFunction(fn: ts.Node): ts.Node {
    const outer = frame;
    const body = 'body' in fn ? fn.body : undefined;
    const visitPart = (part: ts.Node): ts.Node => {
      const own = (frame = part === body ? { needed: 0, held: 0 } : undefined);
      const changed = visit(part);
      if (own === undefined || own.needed === 0) return changed;
      const variables = Array.from({ length: own.needed }, (_, at) => factory.createVariableDeclaration(temporary(at)));
      const declaration = factory.createVariableStatement([], variables);
      if (ts.isBlock(changed)) return factory.createBlock([...changed.statements, declaration]);
      return ts.isExpression(changed)
        ? factory.createBlock([declaration, factory.createReturnStatement(changed)])
        : changed;
    };
    const changed = ts.visitEachChild(fn, visitPart, context);
    frame = outer;
    return changed;
  }

  function expand(call: ts.CallExpression, { parameters, body }: OneLiner, own: NonNullable<typeof frame>): ts.Node {
    const parts = call.arguments.flatMap(nodesOf);
    const written = parts.flatMap(namesWrittenBy);
    const keepsValue = (given: ts.Expression): boolean =>
      ts.isIdentifier(given)
        ? !shared.has(given.text) && !written.includes(given.text) && !parts.some(pauses)
        : isConstant(given) || given.kind === ts.SyntaxKind.ThisKeyword;
    const { held } = own;
    const steps: ts.Expression[] = [];
    const values = call.arguments.map((given) => {
      if (keepsValue(given)) return given;
      const value = ts.visitNode(given, visit, ts.isExpression);
      const holder = temporary(own.held++);
      own.needed = Math.max(own.needed, own.held);
      steps.push(factory.createAssignment(holder, value));
      return holder;
    });
    const substitute = (node: ts.Node): ts.Node =>
      isVariable(node) ? (values[parameters.indexOf(node.text)] ?? node) : ts.visitEachChild(node, substitute, context);
    depth++;
    steps.push(ts.visitNode(ts.visitNode(body, substitute), visit, ts.isExpression));
    depth--;
    own.held = held;
    return factory.createParenthesizedExpression(factory.createCommaListExpression(steps));
  }

  function visit(node: ts.Node): ts.Node {
    if (runsLater(node)) return visitFunction(node);
    if (frame !== undefined && depth < DEEPEST && ts.isCallExpression(node) && ts.isIdentifier(node.expression)) {
      const callee = oneLiners.get(node.expression.text);
      if (callee !== undefined && fits(node, callee)) return expand(node, callee, frame);
    }
    return ts.visitEachChild(node, visit, context);
  }
  return ts.visitEachChild(file, visit, context);
};

/** Whether a body can stand where a call does. Called in its turn, `table.rule` would get a `this`. */
function fits(call: ts.CallExpression, { parameters, returns }: OneLiner): boolean {
  if (call.arguments.length !== parameters.length || call.arguments.some(ts.isSpreadElement)) return false;
  const written = ts.getParseTreeNode(call);
  const user = ts.findAncestor(written?.parent, (node) => !ts.isParenthesizedExpression(node));
  if (user === undefined) return false;
  if (!returns) return ts.isExpressionStatement(user);
  const isCalled = ts.isCallExpression(user) && !user.arguments.some((given) => given === written);
  return !isCalled && !ts.isTaggedTemplateExpression(user) && !ts.isDeleteExpression(user);
}
