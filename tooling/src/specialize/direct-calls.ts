/**
 * Turns `fn.op(value)` into `ValueTable$op(fn, value)` where the types prove which method that is, and saves the search
 * of a prototype. The method's body moves to a static twin that takes its object first; `liftTwins` makes a function
 * of that once the modules share one scope. The method stays, and calls its twin, for every other caller.
 */
import ts from 'typescript';
import { findReplacements, lineageOf, namesOfKey } from './replacements.js';
import { bindsThis, nodesOf } from './syntax.js';

const { factory } = ts;

/** The name that `this` has in a twin. */
const SELF = '$this';

type Method = ts.MethodDeclaration | ts.GetAccessorDeclaration;

/** What `directCalls` is to change. */
export interface CallPlan {
  /** The name of each method's twin. */
  readonly twins: ReadonlyMap<ts.Node, string>;
  /** The twin for each `object.member` that is called, or is a getter. */
  readonly sites: ReadonlyMap<ts.Node, string>;
  /** The names that the program has in square brackets, where even a private method can be reached from outside. */
  readonly keys: ReadonlySet<string>;
}

function hasModifier(declaration: ts.Declaration | undefined, flags: ts.ModifierFlags): boolean {
  return declaration !== undefined && (ts.getCombinedModifierFlags(declaration) & flags) !== 0;
}

/** Whether a member's body would mean the same outside its class. */
function canMove(member: ts.ClassElement): member is Method {
  if (!ts.isMethodDeclaration(member) && !ts.isGetAccessor(member)) return false;
  if (member.body === undefined || member.asteriskToken !== undefined || !ts.isIdentifier(member.name)) return false;
  if (hasModifier(member, ts.ModifierFlags.Static | ts.ModifierFlags.Async)) return false;
  if (ts.isClassLike(member.parent) && ts.getDecorators(member.parent) !== undefined) return false;
  const isTied = (node: ts.Node): boolean =>
    node.kind === ts.SyntaxKind.SuperKeyword ||
    ts.isPrivateIdentifier(node) ||
    ts.isClassLike(node) ||
    ts.isDecorator(node) ||
    ts.isComputedPropertyName(node) ||
    (ts.isIdentifier(node) && (node.text === 'arguments' || node.text === 'this'));
  return !nodesOf(member).some(isTied);
}

/** Whether a value is called where it stands, and so would get as `this` the object that it is read from. */
function isCallee(value: ts.Node): boolean {
  const { parent } = value;
  if (ts.isCallExpression(parent)) return parent.expression === value;
  if (ts.isTaggedTemplateExpression(parent)) return parent.tag === value;
  const isTyping =
    ts.isNonNullExpression(parent) ||
    ts.isAssertionExpression(parent) ||
    ts.isSatisfiesExpression(parent) ||
    ts.isExpressionWithTypeArguments(parent);
  return (isTyping || ts.isParenthesizedExpression(parent)) && isCallee(parent);
}

/** Types are structural, so any object can pass for an instance of a class, unless that has hidden members. */
function isInstance(object: ts.Expression, owner: ts.ClassLikeDeclaration, checker: ts.TypeChecker): boolean {
  if (object.kind === ts.SyntaxKind.ThisKeyword && ts.findAncestor(object, bindsThis)?.parent === owner) return true;
  const type = checker.getApparentType(checker.getTypeAtLocation(object));
  if (type.isIntersection()) return false;
  return type.getProperties().some(({ valueDeclaration }) => isHiddenIn(valueDeclaration, owner, checker));
}

/** Whether a member is private or protected, and belongs to `owner` or a subclass of it. */
function isHiddenIn(
  member: ts.Declaration | undefined,
  owner: ts.ClassLikeDeclaration,
  checker: ts.TypeChecker,
): boolean {
  if (!hasModifier(member, ts.ModifierFlags.NonPublicAccessibilityModifier)) return false;
  const heir = ts.findAncestor(member, ts.isClassLike);
  return heir !== undefined && lineageOf(heir, checker).classes.includes(owner);
}

/** Finds the calls that have one possible target. `files` must hold every subclass that will ever be made. */
export function planCalls(files: readonly ts.SourceFile[], checker: ts.TypeChecker): CallPlan {
  const nodes = files.flatMap(nodesOf);
  const isReplaced = findReplacements(nodes, checker);
  const twins = new Map<ts.Node, string>();
  const sites = new Map<ts.Node, string>();
  const names = new Set<string>();

  for (const access of nodes.filter(ts.isPropertyAccessExpression)) {
    if (ts.isOptionalChain(access) || access.expression.kind === ts.SyntaxKind.SuperKeyword) continue;
    const [method, ...others] = checker.getSymbolAtLocation(access.name)?.declarations ?? [];
    if (method === undefined || others.length > 0 || !ts.isClassElement(method)) continue;
    const owner = method.parent;
    if (!ts.isClassDeclaration(owner) || !files.some((file) => file === owner.parent)) continue;
    const { parent } = access;
    const isCalled = ts.isCallExpression(parent) && parent.expression === access;
    if (ts.isGetAccessor(method) ? isCallee(access) : !isCalled) continue;
    if (ts.isOptionalChain(parent) || ts.isNewExpression(parent) || isReplaced(owner, access.name.text)) continue;
    if (!(twins.has(method) || canMove(method)) || !isInstance(access.expression, owner, checker)) continue;

    let twin = twins.get(method);
    if (twin === undefined) {
      twin = `${owner.name?.text ?? 'default'}$${access.name.text}`;
      while (names.has(twin)) twin += '$';
      names.add(twin);
      twins.set(method, twin);
    }
    sites.set(access, twin);
  }
  const keys = nodes
    .filter(ts.isElementAccessExpression)
    .flatMap((read) => namesOfKey(read.argumentExpression, checker));
  return { twins, sites, keys: new Set(keys) };
}

function parameter(name: string, isRest: boolean = false): ts.ParameterDeclaration {
  const dots = isRest ? factory.createToken(ts.SyntaxKind.DotDotDotToken) : undefined;
  return factory.createParameterDeclaration(undefined, dots, name);
}

/** A method that only calls its twin. */
function forwarder(method: Method, twin: string): Method {
  const rests = method.parameters.map(({ dotDotDotToken }) => dotDotDotToken !== undefined);
  const passed = rests.map((isRest, index) => {
    const name = factory.createIdentifier(`$${index}`);
    return isRest ? factory.createSpreadElement(name) : name;
  });
  const call = factory.createCallExpression(factory.createIdentifier(twin), [], [factory.createThis(), ...passed]);
  const body = factory.createBlock([factory.createReturnStatement(call)]);
  if (ts.isGetAccessor(method)) return factory.createGetAccessorDeclaration([], method.name, [], undefined, body);
  const parameters = rests.map((isRest, index) => parameter(`$${index}`, isRest));
  return factory.createMethodDeclaration([], undefined, method.name, undefined, undefined, parameters, undefined, body);
}

/** Whether a method may still be looked up. A private one can be only as a key, or where its class spells its name. */
function hasOtherCallers(method: ts.Node, { sites, keys }: CallPlan): boolean {
  if (!ts.isClassElement(method) || !hasModifier(method, ts.ModifierFlags.Private)) return true;
  const name = method.name?.getText() ?? '';
  if (keys.has(name)) return true;
  const spellsName = (node: ts.Node): boolean =>
    (ts.isIdentifier(node) || ts.isStringLiteral(node)) && node.text === name;
  return nodesOf(method.parent).some((node) => spellsName(node) && node !== method.name && !sites.has(node.parent));
}

/** Carries out a plan on one of its files. It must be the first transformation of that file. */
export function directCalls(plan: CallPlan): ts.TransformerFactory<ts.SourceFile> {
  const { twins, sites } = plan;
  return (context) => {
    const children = <Node extends ts.Node>(node: Node): Node => ts.visitEachChild(node, visit, context);

    function visit(node: ts.Node): ts.VisitResult<ts.Node> {
      if (node.kind === ts.SyntaxKind.ThisKeyword)
        return twins.has(ts.findAncestor(node, bindsThis) ?? node) ? factory.createIdentifier(SELF) : node;
      const access = ts.isCallExpression(node) ? node.expression : node;
      const callee = sites.get(access);
      if (callee !== undefined && ts.isPropertyAccessExpression(access)) {
        const given = [access.expression, ...(ts.isCallExpression(node) ? node.arguments : [])];
        const passed = given.map((argument) => ts.visitNode(argument, visit, ts.isExpression) ?? argument);
        return factory.createCallExpression(factory.createIdentifier(callee), undefined, passed);
      }
      const twin = twins.get(node);
      const changed = children(node);
      if (twin === undefined || !(ts.isMethodDeclaration(changed) || ts.isGetAccessor(changed))) return changed;
      const moved = factory.createMethodDeclaration(
        [factory.createModifier(ts.SyntaxKind.StaticKeyword)],
        undefined,
        twin,
        undefined,
        undefined,
        [parameter(SELF), ...changed.parameters],
        undefined,
        changed.body,
      );
      return hasOtherCallers(node, plan) ? [forwarder(changed, twin), moved] : moved;
    }
    return children;
  };
}
