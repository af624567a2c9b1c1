/** Which methods an object may have another version of: overridden in a subclass, or written to. */
import ts from 'typescript';
import { targetOf } from './syntax.js';

/** What can give its first argument, or a stand-in for it, other members. */
const REFLECTION = /^(Proxy|Reflect\.set|Object\.create|(Object|Reflect)\.(definePropert(y|ies)|setPrototypeOf))$/;

/**
 * A class and the program's classes above it. `isWhole` is false if one of them extends a value that could be any
 * class, as a mixin does.
 */
export function lineageOf(
  heir: ts.ClassLikeDeclaration,
  checker: ts.TypeChecker,
): { classes: ts.ClassLikeDeclaration[]; isWhole: boolean } {
  const clause = heir.heritageClauses?.find(({ token }) => token === ts.SyntaxKind.ExtendsKeyword);
  const named = clause && checker.getSymbolAtLocation(clause.types[0].expression);
  const base = (named && named.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(named) : named)
    ?.valueDeclaration;
  if (clause === undefined || base?.getSourceFile().isDeclarationFile) return { classes: [heir], isWhole: true };
  if (base === undefined || !ts.isClassDeclaration(base)) return { classes: [heir], isWhole: false };
  const { classes, isWhole } = lineageOf(base, checker);
  return { classes: [heir, ...classes], isWhole };
}

/** The names that the type of a key allows. */
export function namesOfKey(key: ts.Expression, checker: ts.TypeChecker): string[] {
  const given = checker.getTypeAtLocation(key);
  const type = checker.getBaseConstraintOfType(given) ?? given;
  return (type.isUnion() ? type.types : [type]).flatMap((one) => (one.isStringLiteral() ? one.value : []));
}

function namesOfMembers({ members }: ts.ClassLikeDeclaration, checker: ts.TypeChecker): string[] {
  const parameters = members.filter(ts.isConstructorDeclaration).flatMap((made) => made.parameters);
  const properties = parameters.filter((parameter) => ts.isParameterPropertyDeclaration(parameter, parameter.parent));
  return [...members, ...properties].flatMap(({ name }) => {
    if (name !== undefined && ts.isComputedPropertyName(name)) return namesOfKey(name.expression, checker);
    return name !== undefined && 'text' in name ? name.text : [];
  });
}

function mayBeMethod(type: ts.Type): boolean {
  if (type.isUnion()) return type.types.some(mayBeMethod);
  const isOpen = (type.flags & (ts.TypeFlags.Any | ts.TypeFlags.Unknown)) !== 0;
  return isOpen || type.getCallSignatures().length > 0 || type.getSymbol()?.name === 'Function';
}

/** The methods that a target may write to. They go by name, since any interface can be a view of an instance. */
function namesIn(target: ts.Node, checker: ts.TypeChecker): string[] {
  if (!ts.isPropertyAccessExpression(target) && !ts.isElementAccessExpression(target))
    return target.getChildren().flatMap((part) => namesIn(part, checker));
  if (!mayBeMethod(checker.getTypeAtLocation(target))) return [];
  return ts.isPropertyAccessExpression(target) ? [target.name.text] : namesOfKey(target.argumentExpression, checker);
}

/** The members that a call of `Object.assign`, or of another means of reflection, may replace. */
function namesReflectedBy(call: ts.CallExpression | ts.NewExpression, checker: ts.TypeChecker): string[] {
  const callee = call.expression.getText();
  const [first, ...sources] = call.arguments ?? [];
  const membersOf = (object: ts.Expression): ts.Symbol[] => checker.getTypeAtLocation(object).getApparentProperties();
  if (first !== undefined && REFLECTION.test(callee)) return membersOf(first).map(({ name }) => name);
  const copied = callee === 'Object.assign' ? sources.flatMap(membersOf) : [];
  return copied.filter((member) => mayBeMethod(checker.getTypeOfSymbol(member))).map(({ name }) => name);
}

/** Makes the test of whether a class's member may be replaced. `nodes` are those of the whole program. */
export function findReplacements(
  nodes: readonly ts.Node[],
  checker: ts.TypeChecker,
): (owner: ts.ClassLikeDeclaration, name: string) => boolean {
  const overridden = new Map<ts.Node, string[]>();
  const anywhere: string[] = [];
  for (const node of nodes) {
    const target = targetOf(node);
    if (target !== undefined) anywhere.push(...namesIn(target, checker));
    if (ts.isCallExpression(node) || ts.isNewExpression(node)) anywhere.push(...namesReflectedBy(node, checker));
    if (!ts.isClassLike(node)) continue;
    const names = namesOfMembers(node, checker);
    const { classes, isWhole } = lineageOf(node, checker);
    if (!isWhole) anywhere.push(...names);
    for (const base of classes.slice(1)) overridden.set(base, names.concat(overridden.get(base) ?? []));
  }
  return (owner, name) => anywhere.includes(name) || overridden.get(owner)?.includes(name) === true;
}
