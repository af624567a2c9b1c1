import { Linkage, Visibility, type GlobalSymbol } from './module.js';
import { Attribute, Extension, type Parameter, type Signature } from './signature.js';
import { quoteText } from './spelling.js';
import { ptr, TypeKind, type Type } from './types.js';

/** Joins the words that are there with spaces. */
export function words(...parts: readonly (string | false | undefined)[]): string {
  return parts.filter(Boolean).join(' ');
}

const attributeWords: readonly [Attribute, string][] = [
  [Attribute.NoInline, 'noinline'],
  [Attribute.AlwaysInline, 'alwaysinline'],
  [Attribute.InlineHint, 'inlinehint'],
  [Attribute.NoReturn, 'noreturn'],
  [Attribute.Cold, 'cold'],
  [Attribute.ReturnsTwice, 'returns_twice'],
  [Attribute.ReadNone, 'memory(none)'],
  [Attribute.ReadOnly, 'memory(read)'],
  [Attribute.WillReturn, 'willreturn'],
  [Attribute.NoRedZone, 'noredzone'],
  [Attribute.FramePointer, '"frame-pointer"="all"'],
  [Attribute.NoTail, '"disable-tail-calls"="true"'],
];

/** The attributes that follow a parameter list. Of two that LLVM holds to clash, the one that wins here is written. */
export function spellAttributes(attributes: Attribute): string {
  let shown = attributes;
  if (shown & Attribute.NoInline) shown &= ~Attribute.AlwaysInline;
  if (shown & Attribute.ReadNone) shown &= ~Attribute.ReadOnly;
  return words(...attributeWords.map(([attribute, word]) => (shown & attribute) !== 0 && word));
}

function spellExtension(extension: Extension, type: Type): string | false {
  return (
    extension !== Extension.None &&
    type.kind === TypeKind.Integer &&
    (extension === Extension.Zero ? 'zeroext' : 'signext')
  );
}

export function spellResult({ result, resultExtension }: Signature, attributes: Attribute): string {
  const allocates = (attributes & Attribute.Allocates) !== 0 && result === ptr;
  return words(spellExtension(resultExtension, result), allocates && 'noalias', result.toString());
}

export function spellParameter({ type, extension, byValue, stackAlign, structReturn, noAlias }: Parameter): string {
  return words(
    type.toString(),
    spellExtension(extension, type),
    noAlias && type === ptr && 'noalias',
    structReturn && 'sret(i8)',
    byValue && `byval(${byValue.toString()}) align ${stackAlign || byValue.align}`,
    !byValue && stackAlign > 0 && `alignstack(${stackAlign})`,
  );
}

const linkageWords: Record<Linkage, string> = {
  [Linkage.External]: '',
  [Linkage.Internal]: 'internal',
  [Linkage.Private]: 'private',
  [Linkage.Weak]: 'weak',
  [Linkage.LinkOnce]: 'linkonce_odr',
  [Linkage.Common]: 'common',
  [Linkage.AvailableExternally]: 'available_externally',
};

/** The words ahead of a symbol's type. */
export function spellLinkage(symbol: GlobalSymbol): string {
  const undefinedLinkage = symbol.linkage === Linkage.Weak ? 'extern_weak' : !symbol.signature && 'external';
  const visibility = symbol.isInternal ? Visibility.Default : symbol.visibility;
  return words(
    symbol.isDefined ? linkageWords[symbol.linkage] : undefinedLinkage,
    symbol.linkedLocally && 'dso_local',
    visibility !== Visibility.Default && (visibility === Visibility.Hidden ? 'hidden' : 'protected'),
    symbol.threadLocal && 'thread_local',
  );
}

/** The section and the alignment, where they are set. */
export function spellPlacement({ section, align, signature }: GlobalSymbol): string[] {
  const clauses = section === undefined ? [] : [`section ${quoteText(section)}`];
  return signature !== undefined && align === 1 ? clauses : [...clauses, `align ${align}`];
}
