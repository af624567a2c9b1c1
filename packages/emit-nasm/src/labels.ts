import { Binding, type MachineModule, type MachineSymbol } from '@spillway/mir';
import { NasmError } from './nasm-error.js';

/** NASM cuts longer names short. This leaves room for a local label. */
const LONGEST_NAME = 3900;
const LONGEST_INTERNAL_NAME = 100;
const STAND_IN = 'name$';
const IDENTIFIER = /^[A-Za-z_@?\u0080-\uffff][\w$#@~.?\u0080-\uffff]*$/;

/** Registers, prefixes, operators, directives and standard macros. Mnemonics may be labels as they are. */
const RESERVED = new RegExp(
  `^(?:${[
    '[re]?(?:[abcd]x|[sd]i|[sb]p|ip)|[abcd][lh]|[sd]il|[sb]pl|[c-gs]s|r\\d+[bwdl]?',
    '(?:[xyzt]?mm|[cdt]r|st|k|bnd|segr|[ao])\\d+|[ao]sp|byte|[dqtoyz]?word|ptr|dup|long|short|near|far|strict|to',
    'abs|rel|nosplit|seg|wrt|times|lock|rep(?:n?[ez])?|wait|xacquire|xrelease|(?:no)?bnd|ilog2[cefw]',
    'absolute|align(?:b|mode)?|sectalign|at|bits|use(?:\\d+|abs|rel|(?:no)?bnd)|common|cpu|default|extern|float|global|static|required',
    'section|segment|struc|endstruc|istruc|iend|incbin|osabi|equ|d[bwdqtoyz]|res[bwdqtoyz]|__.*__|\\?.*',
  ].join('|')})$`,
  'i',
);

/** Text as it may stand in a comment. A backslash at the end would take in the next line. */
export function commentText(text: string): string {
  return text.replace(/[\p{Cc}\u2028\u2029]/gu, ' ').replace(/\\$/, '\\.');
}

function plain(name: string): string {
  return name
    .slice(0, LONGEST_INTERNAL_NAME)
    .replace(/[^\w.]/g, '_')
    .replace(/^\.+/, '');
}

/** A global name as NASM can take it. No two names come out alike, and all files agree. */
function standIn(name: string): string {
  if (IDENTIFIER.test(name) && !name.startsWith(STAND_IN)) return name;
  const hex = (character: string): string => `$${character.charCodeAt(0).toString(16).padStart(2, '0')}`;
  return STAND_IN + name.replace(/[^\w.\u0080-\uffff]/g, hex);
}

/** The name that a label stands in for, if it is such a label. */
export function originalName(label: string): string | undefined {
  if (!label.startsWith(STAND_IN)) return undefined;
  return label.slice(STAND_IN.length).replace(/\$(..)/g, (_, hex: string) => String.fromCharCode(parseInt(hex, 16)));
}

/** A dollar sign tells NASM that what follows is a name. */
function escaped(name: string): string {
  return RESERVED.test(name) ? `$${name}` : name;
}

/** Gives each symbol and each place in a function a label that NASM can read and that nothing else has. */
export class Labels {
  /** Each name in use, with the last number that was tried after it. */
  private readonly taken: Map<string, number> = new Map();
  private readonly ofSymbols: Map<MachineSymbol, string> = new Map();

  constructor(module: MachineModule) {
    for (const { name, binding } of module.symbols) if (binding > Binding.Local) this.taken.set(name, 0);
  }

  /** A name that the linker sees is kept exactly, or has a stand-in. Any other is changed as little as will do. */
  of(symbol: MachineSymbol): string {
    let label = this.ofSymbols.get(symbol);
    if (label === undefined) {
      label = symbol.binding <= Binding.Local ? this.fresh(symbol.name) : this.global(symbol.name);
      this.ofSymbols.set(symbol, label);
    }
    return label;
  }

  /** A new label, as like `hint` as may be. */
  fresh(hint: string): string {
    const name = /^[A-Za-z_][\w.]*$/.test(hint) && hint.length <= LONGEST_NAME ? hint : plain(hint);
    return escaped(this.claim(/^[A-Za-z_]/.test(name) ? name : `_${name}`));
  }

  /** A new label such as `.loop`, to follow the label `owner`. Elsewhere it is written after its owner's name. */
  local(owner: string, hint: string): string {
    const stem = owner.startsWith('$') ? owner.slice(1) : owner;
    return this.claim(`${stem}.${plain(hint) || '_'}`).slice(stem.length);
  }

  private global(name: string): string {
    const label = standIn(name);
    if (new TextEncoder().encode(label).length > LONGEST_NAME) {
      throw new NasmError(`take a global name as long as ${JSON.stringify(name.slice(0, 40))}...`);
    }
    this.taken.set(label, this.taken.get(label) ?? 0);
    return escaped(label);
  }

  private claim(wanted: string): string {
    let name = wanted;
    let number = this.taken.get(wanted) ?? 0;
    while (this.taken.has(name)) name = `${wanted}_${++number}`;
    this.taken.set(name, 0).set(wanted, number);
    return name;
  }
}
