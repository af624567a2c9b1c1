/** Splits a line of IR, machine IR or NASM for colouring, and finds the value behind each name or register. */
import type { Line } from '../model.js';
import { NAME, unquoteName } from '../spelling.js';

export interface Token {
  readonly text: string;
  readonly kind: 'plain' | 'label' | 'value' | 'place' | 'keyword' | 'type' | 'number' | 'symbol' | 'comment';
  readonly value?: string | undefined;
  /** A register by its full name, or a slot. */
  readonly place?: string;
}

const WORD = new RegExp(String.raw`;.*|[%@]${NAME}|"[^"]*"|[-\w.$]+|\s+|.`, 'gsu');
const QUIET = /^(?:i\d+|ptr|void|float|double|label|[dq]?word|byte|align|ns?w|nuw|inbounds|short|near)$/;

/** `rax` for `eax` or `al`; nothing for a word that is no place. */
function placeNamed(word: string): string | undefined {
  const legacy = /^(?:[re]?([abcd]x|[sd]i|[sb]p)|([sd]i|[sb]p)l|([abcd])l)$/.exec(word);
  if (legacy !== null) return `r${legacy[1] ?? legacy[2] ?? `${legacy[3]}x`}`;
  return /^(r(?:8|9|1[0-5])(?=[dwb]?$)|(?:xmm|slot)\d+$)/.exec(word)?.[1];
}

/** Splits a line of a listing into what is coloured and can be clicked. */
export function tokensOf({ text, reads = {}, writes = {} }: Line): Token[] {
  if (!text.startsWith(' ') && text.endsWith(':')) return [{ text, kind: 'label' }];
  // NASM has no space around the minus in an address.
  const words = (text.match(WORD) ?? []).flatMap((word) => (/^\w+-\d+$/.test(word) ? word.split(/(?=-)/) : word));
  const equals = words.indexOf('=');
  const opcode = words.findIndex((word, index) => index > equals && word.trim() !== '');
  return words.map((word, index): Token => {
    if (word.startsWith(';')) return { text: word, kind: 'comment' };
    if (word.startsWith('@') || word.startsWith('.')) return { text: word, kind: 'symbol' };
    if (word.startsWith('%')) {
      const isBlock = words[index - 2] === 'label' || (words[opcode] === 'phi' && words[index + 2] === ']');
      return isBlock
        ? { text: word, kind: 'symbol' }
        : { text: word, kind: 'value', value: unquoteName(word.slice(1)) };
    }
    if (index === opcode) return { text: word, kind: 'keyword' };
    const place = placeNamed(word);
    if (place !== undefined) {
      const isResult = equals >= 0 ? index < equals : index === opcode + 2;
      return {
        text: word,
        kind: 'place',
        place,
        value: (isResult ? writes[place] : undefined) ?? reads[place] ?? writes[place],
      };
    }
    return { text: word, kind: QUIET.test(word) ? 'type' : /^-?\d/.test(word) ? 'number' : 'plain' };
  });
}
