import { CompileError, errorAt, IrFunction, Linkage, Module, NO_LOCATION, Visibility } from '@spillway/ir';
import type { Diagnostic, GlobalSymbol, Initializer, Location } from '@spillway/ir';
import { flowOf } from './analysis/flow.js';
import { Copier } from './edit/copier.js';

/** How `linkModules` works. */
export interface LinkOptions {
  /** Whether code outside these modules may use a symbol. If given, every other definition becomes internal. */
  readonly keep?: (name: string) => boolean;
}

/** One of the modules being linked, and where its symbols and locations are in the result. */
class Part {
  readonly symbols: GlobalSymbol[] = [];
  private readonly locationShift: number;

  constructor(
    readonly module: Module,
    linked: Module,
  ) {
    const { locations } = module;
    const files = locations.files.map((name) => linked.locations.addFile(name));
    this.locationShift = linked.locations.count - 1;
    for (let each = 1; each < locations.count; each++) {
      linked.locations.add(files[locations.file(each)], locations.line(each), locations.column(each));
    }
  }

  locationFor(location: Location): Location {
    return location === NO_LOCATION ? location : ((location + this.locationShift) as Location);
  }
}

/** A symbol as one module has it. */
interface Mention {
  readonly part: Part;
  readonly symbol: GlobalSymbol;
}

class PartCopier extends Copier {
  constructor(
    source: IrFunction,
    target: IrFunction,
    private readonly part: Part,
  ) {
    super(source, target);
  }

  protected override symbolFor(symbol: GlobalSymbol): GlobalSymbol {
    return this.part.symbols[symbol.id];
  }

  protected override locationFor(location: Location): Location {
    return this.part.locationFor(location);
  }
}

/** Joins modules into a new one, resolving symbols as a static linker does. Throws a `CompileError` on a clash. */
export function linkModules(modules: readonly Module[], options: LinkOptions = {}): Module {
  const linked = new Module(modules.at(0)?.name);
  const parts = modules.map((module) => new Part(module, linked));
  const mentions = new Map<GlobalSymbol, Mention[]>();
  // Exported names are taken first, so that it is the internal symbols that get renamed.
  for (const internal of [false, true]) {
    for (const part of parts) {
      for (const symbol of part.module.symbols) {
        if (symbol.isInternal !== internal) continue;
        const merged = linked.symbol(internal ? linked.freshName(symbol.name) : symbol.name);
        part.symbols[symbol.id] = merged;
        mentions.set(merged, [...(mentions.get(merged) ?? []), { part, symbol }]);
      }
    }
  }
  const clashes = [...mentions.values()].flatMap(findClash);
  if (clashes.length > 0) throw new CompileError(clashes);

  for (const [merged, all] of mentions) {
    define(linked, merged, all);
    const isOurs = merged.isDefined && !merged.isInternal && merged.linkage !== Linkage.AvailableExternally;
    if (isOurs && options.keep?.(merged.name) === false) makeInternal(merged);
  }
  for (const part of parts) keepAliasees(linked, part, mentions);
  for (const { module, symbols } of parts) {
    const moved = ({ priority, target }: Initializer): Initializer => ({ priority, target: symbols[target.id] });
    linked.constructors.push(...module.constructors.map(moved));
    linked.destructors.push(...module.destructors.map(moved));
  }
  return linked;
}

const STRONG = 5;

/** Which of two mentions of one name wins. A declaration that is not weak wins over one that is. */
function strengthOf({ symbol }: Mention): number {
  if (!symbol.isDefined) return symbol.linkage === Linkage.Weak ? 0 : 1;
  if (symbol.linkage === Linkage.AvailableExternally) return 2;
  if (symbol.linkage === Linkage.Weak || symbol.linkage === Linkage.LinkOnce) return 3;
  return symbol.linkage === Linkage.Common ? 4 : STRONG;
}

function placeOf({ part: { module }, symbol }: Mention, message: string): Diagnostic {
  const [diagnostic] = errorAt(module.locations, symbol.location, message).diagnostics;
  return { ...diagnostic, file: diagnostic.file || module.name };
}

function findClash(mentions: readonly Mention[]): Diagnostic[] {
  const describe = (mention: Mention): string => {
    const { file, line } = placeOf(mention, '');
    return line > 0 ? `${file}:${line}` : file;
  };
  const { name, threadLocal } = mentions[0].symbol;
  const [first, second] = mentions.filter((mention) => strengthOf(mention) === STRONG);
  if (second !== undefined) return [placeOf(second, `'${name}' is defined twice: here and at ${describe(first)}`)];
  const odd = mentions.find(({ symbol }) => symbol.threadLocal !== threadLocal);
  if (odd === undefined) return [];
  return [placeOf(odd, `'${name}' is thread-local in only one of two places: here and at ${describe(mentions[0])}`)];
}

function winnerOf(mentions: readonly Mention[]): Mention {
  const outranks = (a: Mention, b: Mention): boolean => {
    const areBothCommon = a.symbol.linkage === Linkage.Common && b.symbol.linkage === Linkage.Common;
    return areBothCommon ? (a.symbol.data?.size ?? 0) > (b.symbol.data?.size ?? 0) : strengthOf(a) > strengthOf(b);
  };
  return mentions.reduce((best, each) => (outranks(each, best) ? each : best));
}

function makeInternal(symbol: GlobalSymbol): void {
  symbol.linkage = Linkage.Internal;
  symbol.visibility = Visibility.Default;
  symbol.linkedLocally = true;
}

/** An alias stands for a definition, not for its name. Where another has won the name, the loser stays, as internal. */
function keepAliasees(linked: Module, part: Part, mentions: ReadonlyMap<GlobalSymbol, Mention[]>): void {
  const wins = (symbol: GlobalSymbol): boolean =>
    winnerOf(mentions.get(part.symbols[symbol.id]) ?? []).symbol === symbol;
  const survivors = new Map<GlobalSymbol, GlobalSymbol>();
  for (const symbol of part.module.symbols) {
    if (symbol.alias === undefined || !wins(symbol) || wins(symbol.alias.target)) continue;
    const { target, offset } = symbol.alias;
    let survivor = survivors.get(target);
    if (survivor === undefined) {
      survivors.set(target, (survivor = linked.symbol(linked.freshName(target.name))));
      define(linked, survivor, [{ part, symbol: target }]);
      makeInternal(survivor);
    }
    part.symbols[symbol.id].alias = { target: survivor, offset };
  }
}

function define(linked: Module, merged: GlobalSymbol, mentions: readonly Mention[]): void {
  const { part, symbol } = winnerOf(mentions);
  const all = mentions.map((mention) => mention.symbol);
  const { id: _id, name: _name, body, data, alias, ...properties } = symbol;
  Object.assign(merged, properties);
  merged.location = part.locationFor(symbol.location);
  // A weak definition promises the outside world a symbol, even where one that may be dropped came first.
  const isPromised = all.some(({ isDefined, linkage }) => isDefined && linkage === Linkage.Weak);
  if (merged.linkage === Linkage.LinkOnce && isPromised) merged.linkage = Linkage.Weak;
  merged.used = all.some(({ used }) => used);
  merged.unnamedAddress = all.every(({ unnamedAddress }) => unnamedAddress);
  merged.align = all.reduce((most, { align }) => Math.max(most, align), 1);
  for (const visibility of [Visibility.Protected, Visibility.Hidden]) {
    if (all.some((each) => each.visibility === visibility)) merged.visibility = visibility;
  }

  if (alias !== undefined) merged.alias = { target: part.symbols[alias.target.id], offset: alias.offset };
  if (data !== undefined) {
    const references = data.references.map((reference) => ({
      ...reference,
      target: part.symbols[reference.target.id],
      relativeTo: reference.relativeTo && merged,
    }));
    merged.data = { ...data, references };
  }
  if (body !== undefined) {
    merged.body = new IrFunction(linked, merged, body.signature, body.valueCount + 1);
    new PartCopier(body, merged.body, part).copyBody(flowOf(body).order);
  }
}
