import ts from 'typescript';
import { isVariable, targetOf } from './syntax.js';

const { factory } = ts;

/** Makes top-level functions of the static twins that `directCalls` left in the classes of a bundle. */
export function liftTwins(names: ReadonlySet<string>): ts.TransformerFactory<ts.SourceFile> {
  return (context) => (file) => {
    const lifted: ts.Statement[] = [];

    function lift(twin: ts.MethodDeclaration, name: string): void {
      // A class that mentions itself is bundled as `var Name = class _Name {}`, and only `Name` is known outside.
      const owner = twin.parent;
      const inner = ts.isClassExpression(owner) ? owner.name?.text : undefined;
      const rename = (node: ts.Node): ts.Node => {
        if (!isVariable(node) || node.text !== inner) return ts.visitEachChild(node, rename, context);
        // In a module that is loaded late, the variable is declared apart and the class is assigned to it.
        const holder = ts.isVariableDeclaration(owner.parent) ? owner.parent.name : targetOf(owner.parent);
        if (holder === undefined || !ts.isIdentifier(holder)) throw new Error(`the class of ${name} has no variable`);
        return factory.createIdentifier(holder.text);
      };
      const { parameters, body } = ts.visitEachChild(twin, rename, context);
      lifted.push(factory.createFunctionDeclaration([], undefined, name, undefined, parameters, undefined, body));
    }

    function visit(node: ts.Node): ts.Node | undefined {
      if (!ts.isMethodDeclaration(node) || !ts.isIdentifier(node.name) || !names.has(node.name.text))
        return ts.visitEachChild(node, visit, context);
      lift(node, node.name.text);
      return undefined;
    }

    const { statements } = ts.visitEachChild(file, visit, context);
    return factory.updateSourceFile(file, [...statements, ...lifted]);
  };
}
