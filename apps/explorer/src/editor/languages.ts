import { HighlightStyle, StreamLanguage, syntaxHighlighting } from '@codemirror/language';
import { clike } from '@codemirror/legacy-modes/mode/clike';
import type { Extension } from '@codemirror/state';
import { tags } from '@lezer/highlight';
import type { Language } from '../model.js';
import { NAME } from '../spelling.js';

function words(list: string): Record<string, true> {
  return Object.fromEntries(list.split(' ').map((word) => [word, true]));
}

const tinyc = clike({
  name: 'tinyc',
  keywords: words('if else while do for switch case default break continue return struct typedef cast sizeof'),
  blockKeywords: words('if else while do for switch struct'),
  types: words('int char double void'),
});

const llvmTokens: readonly (readonly [RegExp, string])[] = [
  [/^;.*/, 'comment'],
  [new RegExp(`^%${NAME}`), 'variableName'],
  [new RegExp(`^(?:@${NAME}|${NAME}:)`), 'labelName'],
  [/^c?"[^"]*"?/, 'string'],
  [/^[!#][-\w.]*/, 'comment'],
  [/^(?:i\d+|ptr|void|float|double|x86_fp80|label)\b/, 'typeName'],
  [/^-?\d[\w.+-]*/, 'number'],
  [/^[a-z_]\w*/i, 'keyword'],
];

const llvm = StreamLanguage.define({
  name: 'llvm',
  languageData: { commentTokens: { line: ';' } },
  token(stream) {
    const style = llvmTokens.find(([pattern]) => stream.match(pattern))?.[1];
    if (style === undefined) stream.next();
    return style ?? null;
  },
});

/** The classes are those of the listings, so that source and output are coloured alike. */
const style = HighlightStyle.define([
  { tag: tags.keyword, class: 'keyword' },
  { tag: tags.typeName, class: 'type' },
  { tag: tags.number, class: 'number' },
  { tag: tags.string, class: 'string' },
  { tag: tags.comment, class: 'comment' },
  { tag: tags.labelName, class: 'symbol' },
]);

export function languageSupport(language: Language): Extension {
  return [language === 'llvm' ? llvm : StreamLanguage.define(tinyc), syntaxHighlighting(style)];
}
