import { postorder, stronglyConnectedComponents } from '@spillway/cfg';
import { Linkage, type Block, type GlobalSymbol, type IrFunction, type Module, type Value } from '@spillway/ir';

/** The ids of the symbols that a definition names, once for each time. */
function referencesOf({ body, data, alias }: GlobalSymbol): number[] {
  const found = data?.references.map(({ target }) => target.id) ?? [];
  if (alias !== undefined) found.push(alias.target.id);
  if (body === undefined) return found;
  const globals: Value[] = [];
  for (let block = 0 as Block, count = body.blockCount; block < count; block++)
    body.findGlobals(body.first(block), globals);
  for (let index = 0; index < globals.length; index++) found.push(body.symbolOf(globals[index]).id);
  return found;
}

/** Whether a definition may go once nothing in the module names it. */
function isDiscardable(symbol: GlobalSymbol): boolean {
  if (symbol.used || symbol.section !== undefined) return false;
  return symbol.isInternal || symbol.linkage === Linkage.LinkOnce || symbol.linkage === Linkage.AvailableExternally;
}

/** Which definitions the outside world can reach, and what each of those names. The others have no references. */
export function findLiveSymbols(module: Module): { live: boolean[]; references: number[][] } {
  const live = module.symbols.map((symbol) => !isDiscardable(symbol));
  for (const { target } of [...module.constructors, ...module.destructors]) live[target.id] = true;
  const references = module.symbols.map((): number[] => []);
  const pending = module.symbols.filter(({ id }) => live[id]);
  for (let next = 0; next < pending.length; next++) {
    const ids = (references[pending[next].id] = referencesOf(pending[next]));
    for (let index = 0; index < ids.length; index++) {
      if (!live[ids[index]]) pending.push(module.symbols[ids[index]]);
      live[ids[index]] = true;
    }
  }
  return { live, references };
}

/** Who calls whom, and how many places name each function. */
export class CallGraph {
  /** The live functions, callees before their callers as far as recursion allows. */
  readonly bottomUp: IrFunction[] = [];
  private readonly mentions: number[];
  private readonly recursive: boolean[];
  /** What each function names that has been inlined. It was finished by then. */
  private readonly inlinedReferences = new Map<GlobalSymbol, readonly number[]>();

  constructor(module: Module) {
    const { symbols } = module;
    const { live, references } = findLiveSymbols(module);
    this.mentions = symbols.map(() => 0);
    this.recursive = symbols.map(() => false);
    for (const ids of references) this.mention(ids);
    for (const { target } of [...module.constructors, ...module.destructors]) this.mentions[target.id]++;
    const edges = references.map((ids) => ids.filter((id) => symbols[id].body !== undefined));
    stronglyConnectedComponents({ successors: edges, predecessors: [] }).forEach((component) => {
      for (const id of component) {
        this.recursive[id] = component.length > 1 || edges[id].includes(id);
      }
    });
    for (const id of finishingOrder(edges)) {
      const { body } = symbols[id];
      if (body !== undefined && live[id]) this.bottomUp.push(body);
    }
  }

  isRecursive(symbol: GlobalSymbol): boolean {
    return this.recursive[symbol.id];
  }

  /** Whether one place names this function, so that inlining it there leaves no copy behind. */
  isUsedOnce(symbol: GlobalSymbol): boolean {
    return this.mentions[symbol.id] === 1 && symbol.isInternal && isDiscardable(symbol);
  }

  /** Notes that a call of `callee` has given way to a copy of its body. */
  noteInlined(callee: GlobalSymbol): void {
    if (--this.mentions[callee.id] === 0 && isDiscardable(callee)) return;
    const ids = this.inlinedReferences.get(callee) ?? referencesOf(callee);
    this.inlinedReferences.set(callee, ids);
    this.mention(ids);
  }

  private mention(ids: readonly number[]): void {
    for (let index = 0; index < ids.length; index++) this.mentions[ids[index]]++;
  }
}

/** A depth-first postorder of all nodes. Even within a cycle, it puts most callees ahead of their callers. */
function finishingOrder(edges: readonly (readonly number[])[]): number[] {
  const everyNode = edges.map((_, id) => id + 1);
  const successors = [everyNode, ...edges.map((ids) => ids.map((id) => id + 1))];
  return postorder({ successors, predecessors: [] })
    .slice(0, -1)
    .map((node) => node - 1);
}
