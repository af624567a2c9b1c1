import ts from 'typescript';

/** A node and everything below it, parents first. */
export function nodesOf(root: ts.Node): ts.Node[] {
  const nodes: ts.Node[] = [];
  const visit = (node: ts.Node): void => {
    nodes.push(node);
    ts.forEachChild(node, visit);
  };
  visit(root);
  return nodes;
}

/** What an assignment, `++`, `--` or the head of a loop writes to. It may be a pattern. */
export function targetOf(node: ts.Node): ts.Node | undefined {
  if (ts.isBinaryExpression(node)) {
    const { kind } = node.operatorToken;
    return kind >= ts.SyntaxKind.FirstAssignment && kind <= ts.SyntaxKind.LastAssignment ? node.left : undefined;
  }
  if (ts.isPrefixUnaryExpression(node) || ts.isPostfixUnaryExpression(node)) {
    const steps = node.operator === ts.SyntaxKind.PlusPlusToken || node.operator === ts.SyntaxKind.MinusMinusToken;
    return steps ? node.operand : undefined;
  }
  const loops = ts.isForOfStatement(node) || ts.isForInStatement(node);
  return loops && !ts.isVariableDeclarationList(node.initializer) ? node.initializer : undefined;
}

/** Whether an identifier stands for a variable, and is not a property's name. */
export function isVariable(node: ts.Node): node is ts.Identifier {
  if (!ts.isIdentifier(node)) return false;
  const { parent } = node;
  if (ts.isBindingElement(parent)) return parent.propertyName !== node;
  const names = ts.isPropertyAccessExpression(parent) || ts.isPropertyAssignment(parent) || ts.isClassElement(parent);
  return !names || parent.name !== node;
}

/** Whether `this` means something else within a node than around it. */
export function bindsThis(node: ts.Node): boolean {
  return ts.isClassElement(node) || (ts.isFunctionLike(node) && !ts.isArrowFunction(node));
}

/** Source text with some transformations made. */
export function rewrite(file: ts.SourceFile, ...steps: ts.TransformerFactory<ts.SourceFile>[]): string {
  return ts.createPrinter().printFile(ts.transform(file, steps).transformed[0]);
}
