import {
  Attribute,
  type CallSite,
  Extension,
  type GlobalSymbol,
  type Parameter,
  type Signature,
  type Type,
} from '@spillway/ir';
import type { AttributeReader } from './attributes.js';

/** A call site whose attribute group, and perhaps its callee's declaration, are still to come. */
interface OpenSite extends CallSite {
  signature: Signature;
  fixedCount: number;
  attributes: Attribute;
  readonly group: number;
  /** A callee whose declaration was still to come, or says more than the call does. */
  readonly lateCallee: GlobalSymbol | undefined;
}

/** A node in the trie of parameter lists. Equal lists reach one node, and so share their signatures and call sites. */
export class ParameterList {
  private longer: Map<Parameter, ParameterList> | undefined = undefined;
  private readonly signatures: Signature[] = [];

  constructor(
    readonly shorter?: ParameterList,
    readonly last?: Parameter,
  ) {}

  with(parameter: Parameter): ParameterList {
    this.longer ??= new Map();
    let list = this.longer.get(parameter);
    if (list === undefined) this.longer.set(parameter, (list = new ParameterList(this, parameter)));
    return list;
  }

  signature(result: Type, resultExtension: Extension, variadic: boolean): Signature {
    const { signatures } = this;
    for (let index = 0; index < signatures.length; index++) {
      const known = signatures[index];
      if (known.result === result && known.resultExtension === resultExtension && known.variadic === variadic)
        return known;
    }
    const made = { result, resultExtension, parameters: ParameterList.spell(this), variadic };
    signatures.push(made);
    return made;
  }

  private static spell(end: ParameterList): Parameter[] {
    const parameters: Parameter[] = [];
    for (let list: ParameterList | undefined = end; list?.last; list = list.shorter) parameters.push(list.last);
    return parameters.reverse();
  }
}

function saysMore(declared: Parameter, given: Parameter): boolean {
  if (declared.type !== given.type) return false;
  return (
    (declared.extension !== Extension.None && given.extension === Extension.None) ||
    (declared.byValue !== undefined && given.byValue === undefined) ||
    (declared.structReturn && !given.structReturn)
  );
}

/** Whether a call leaves out a `signext`, `zeroext`, `byval` or `sret` of its callee. As in LLVM, these hold all the same. */
export function omitsAttributes({ parameters }: Signature, declared: Signature): boolean {
  const count = Math.min(parameters.length, declared.parameters.length);
  for (let index = 0; index < count; index++) if (saysMore(declared.parameters[index], parameters[index])) return true;
  return false;
}

/** Makes call sites, one for all calls that are alike. */
export class CallSites {
  readonly noParameters: ParameterList = new ParameterList();
  private readonly all: OpenSite[] = [];
  private readonly shared = new Map<Signature | GlobalSymbol, OpenSite[]>();

  site(
    signature: Signature,
    fixedCount: number,
    attributes: Attribute,
    group: number,
    lateCallee: GlobalSymbol | undefined,
  ): CallSite {
    let sites = this.shared.get(lateCallee ?? signature);
    if (sites === undefined) this.shared.set(lateCallee ?? signature, (sites = []));
    // Only the latest few are searched, which bounds the cost of a call.
    for (let index = Math.max(0, sites.length - 16); index < sites.length; index++) {
      const known = sites[index];
      const alike = known.signature === signature && known.fixedCount === fixedCount;
      if (alike && known.attributes === attributes && known.group === group) return known;
    }
    const site = { signature, fixedCount, attributes, group, lateCallee };
    sites.push(site);
    this.all.push(site);
    return site;
  }

  /** Completes every site, once the whole file has been read. */
  finish(attributes: AttributeReader): void {
    for (const site of this.all) {
      site.attributes |= attributes.ofGroup(site.group);
      const declared = site.lateCallee?.signature;
      if (declared === undefined) continue;
      if (omitsAttributes(site.signature, declared)) {
        const parameters = site.signature.parameters.map((given, index) => {
          const full = declared.parameters.at(index) ?? given;
          return saysMore(full, given) ? full : given;
        });
        site.signature = { ...site.signature, parameters };
      }
      if (!declared.variadic || site.signature.variadic) continue;
      site.signature = { ...site.signature, variadic: true };
      site.fixedCount = Math.min(site.fixedCount, declared.parameters.length);
    }
  }
}
