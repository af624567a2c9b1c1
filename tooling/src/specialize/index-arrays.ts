/** Loops over arrays, and patterns that take them apart, go by index: an iterator costs an object for each step. */
import ts from 'typescript';

const { factory } = ts;

const TYPED_ARRAY = /^(Int|Uint|Float)\d+Array$/;

function isTypedArray(type: ts.Type): boolean {
  const symbol = type.getSymbol();
  const isBuiltIn = symbol?.valueDeclaration?.getSourceFile().isDeclarationFile === true;
  return isBuiltIn && TYPED_ARRAY.test(symbol.name);
}

function declare(name: string | ts.BindingName, value: ts.Expression): ts.VariableDeclaration {
  return factory.createVariableDeclaration(name, undefined, undefined, value);
}

/** `for (const x of a) f(x)` becomes `for (let $array = a, $at = 0; $at < $array.length; $at++) { const x = … }`. */
function indexedLoop({ expression, statement }: ts.ForOfStatement, head: ts.VariableDeclarationList): ts.Statement {
  const [array, at] = ['$array', '$at'].map((name) => factory.createIdentifier(name));
  const element = declare(head.declarations[0].name, factory.createElementAccessExpression(array, at));
  return factory.createForStatement(
    factory.createVariableDeclarationList(
      // A bare `in` would end the declaration.
      [declare(array, factory.createParenthesizedExpression(expression)), declare(at, factory.createNumericLiteral(0))],
      ts.NodeFlags.Let,
    ),
    factory.createLessThan(at, factory.createPropertyAccessExpression(array, 'length')),
    factory.createPostfixIncrement(at),
    factory.createBlock([
      factory.createVariableStatement([], factory.createVariableDeclarationList([element], head.flags)),
      statement,
    ]),
  );
}

/** `[a, , b]` becomes `{ 0: a, 2: b }`. */
function indexedPattern({ elements }: ts.ArrayBindingPattern): ts.ObjectBindingPattern {
  return factory.createObjectBindingPattern(
    elements.flatMap((element, index) =>
      ts.isOmittedExpression(element)
        ? []
        : factory.createBindingElement(
            undefined,
            factory.createNumericLiteral(index),
            element.name,
            element.initializer,
          ),
    ),
  );
}

/** `[a, b] = [x, y]` becomes `a = x, b = y`, with no array at all. */
function unpacked(declaration: ts.VariableDeclaration): ts.VariableDeclaration[] {
  const { name, initializer } = declaration;
  if (!ts.isObjectBindingPattern(name) || initializer === undefined || !ts.isArrayLiteralExpression(initializer))
    return [declaration];
  const values = initializer.elements;
  const isPlain = (element: ts.BindingElement, index: number): boolean =>
    element.propertyName !== undefined &&
    ts.isNumericLiteral(element.propertyName) &&
    element.propertyName.text === String(index) &&
    ts.isIdentifier(element.name) &&
    element.initializer === undefined &&
    !ts.isSpreadElement(values[index]) &&
    !ts.isOmittedExpression(values[index]);
  if (values.length !== name.elements.length || !name.elements.every(isPlain)) return [declaration];
  return name.elements.map((element, index) => declare(element.name, values[index]));
}

/** Rewrites what the types show to be about arrays. */
export function indexArrays(checker: ts.TypeChecker): ts.TransformerFactory<ts.SourceFile> {
  const isArray = (type: ts.Type): boolean =>
    type.isUnion()
      ? type.types.every(isArray)
      : checker.isArrayType(type) || checker.isTupleType(type) || isTypedArray(type);
  const holdsArray = (node: ts.Node | undefined): boolean =>
    node !== undefined && isArray(checker.getTypeAtLocation(node));

  return (context) => {
    function visit(original: ts.Node): ts.Node {
      const node = ts.visitEachChild(original, visit, context);
      if (ts.isForOfStatement(node) && node.awaitModifier === undefined) {
        const head = node.initializer;
        const source = ts.getParseTreeNode(node, ts.isForOfStatement)?.expression;
        if (ts.isVariableDeclarationList(head) && holdsArray(source)) return indexedLoop(node, head);
      } else if (ts.isArrayBindingPattern(node)) {
        const hasRest = node.elements.some((element) => ts.isBindingElement(element) && element.dotDotDotToken);
        if (!hasRest && holdsArray(ts.getParseTreeNode(node))) return indexedPattern(node);
      } else if (ts.isVariableDeclarationList(node) && (node.flags & ts.NodeFlags.BlockScoped) !== 0) {
        const declarations = node.declarations.flatMap(unpacked);
        if (declarations.length > node.declarations.length)
          return factory.updateVariableDeclarationList(node, declarations);
      }
      return node;
    }
    return (file) => ts.visitEachChild(file, visit, context);
  };
}
