import { Shape } from './opcodes.js';

/** Where an instruction's explicit operands go. */
export enum Layout {
  /** Nowhere: the opcode is all, but for an immediate or a distance. */
  Bare,
  /** `/r`: the first operand in ModRM's `reg`, the last in its `r/m`. A lone register goes in both. */
  RegisterFirst,
  /** `/m`: the first operand in `r/m`, the second in `reg`. */
  RegisterSecond,
  /** `/0` to `/7`: the one operand in `r/m`, and more of the opcode in `reg`. */
  Digit,
  /** `+r`: the one register in the opcode's low bits. */
  InOpcode,
}

/** How long an instruction's immediate is. */
export enum Immediate {
  None,
  /** `ib` */
  Byte,
  /** `iz`: as wide as the instruction, but at most four bytes. */
  Full,
  /** `is`: like `Full`, but one that fits a signed byte takes just that, and sets bit 1 of the opcode. */
  Shortest,
}

/** The bytes of one shape of an operation. At `W8`, an operation of several widths clears bit 0 of its opcode. */
export interface Encoding {
  /** 0x66, 0xf0, 0xf2, 0xf3, or 0. */
  readonly prefix: number;
  /** Up to three bytes, the first one highest. A condition is added to it. */
  readonly opcode: number;
  readonly layout: Layout;
  readonly digit: number;
  readonly immediate: Immediate;
}

/** The names of the shapes in the opcode table, by `Shape`. */
// prettier-ignore
export const shapeNames: readonly string[] = [
  '-', 'R', 'M', 'I', 'RR', 'RM', 'MR', 'RI', 'MI', 'RRI', 'RMI', 'Label', 'Symbol',
];

const PREFIXES = ['66', 'f0', 'f2', 'f3'];
const IMMEDIATES = ['', 'ib', 'iz', 'is'];
const LAYOUTS = ['', '/r', '/m', '/digit', '+r'];

function parseEncoding(words: readonly string[]): Encoding {
  const encoding = { prefix: 0, opcode: 0, layout: Layout.Bare, digit: 0, immediate: Immediate.None };
  for (const word of words) {
    if (IMMEDIATES.includes(word)) encoding.immediate = IMMEDIATES.indexOf(word);
    else if (LAYOUTS.includes(word)) encoding.layout = LAYOUTS.indexOf(word);
    else if (word.startsWith('/')) {
      encoding.layout = Layout.Digit;
      encoding.digit = Number(word[1]);
    } else if (encoding.opcode === 0 && PREFIXES.includes(word)) encoding.prefix = parseInt(word, 16);
    else encoding.opcode = (encoding.opcode << 8) | parseInt(word, 16);
  }
  return encoding;
}

/** Reads a list such as `RR,MR 01 /m; RI 81 /0 is` into an array by `Shape`. */
export function parseEncodings(text: string): (Encoding | undefined)[] {
  const encodings = new Array<Encoding | undefined>(Shape.Symbol + 1).fill(undefined);
  for (const clause of text === '' ? [] : text.split('; ')) {
    const [shapes, ...words] = clause.split(' ');
    const encoding = parseEncoding(words);
    for (const shape of shapes.split(',')) encodings[shapeNames.indexOf(shape)] = encoding;
  }
  return encodings;
}
