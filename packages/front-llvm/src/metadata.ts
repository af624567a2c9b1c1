import type { Lexer } from './lexer.js';
import { Char, Phrase, Token } from './tokens.js';
import { Word } from './words.js';

/** A metadata node: its number, or the complement of its offset if it is written in place. */
export type Node = number;
export const NO_NODE: Node = 0x3fffffff;

const COMMA_TBAA = new Phrase(', !tbaa ');

/** Skips metadata, noting where each node is. The few nodes that matter are read once the whole file is known. */
export class MetadataReader {
  /** What `readAttachment` found. `readAttachments` clears them first; any other caller that reads them must too. */
  debugNode: Node = NO_NODE;
  profileNode: Node = NO_NODE;
  private readonly offsets: (number | undefined)[] = [];

  constructor(private readonly lexer: Lexer) {}

  /** Passes `!7 = …` or `!name = …`. */
  readDefinition(): void {
    const { lexer } = this;
    const number = lexer.token === Token.MetadataNumber ? lexer.value : -1;
    lexer.next();
    if (number >= 0) this.offsets[number] = lexer.end;
    if (!lexer.at(Token.Equals)) lexer.expected("'='");
    if (this.skipPrintedLine()) return;
    lexer.next();
    this.skipNode();
  }

  /** Passes `#dbg_value(…)`. */
  skipDebugRecord(): void {
    if (this.skipPrintedLine()) return;
    this.lexer.next();
    this.lexer.skipBalanced();
  }

  /** Jumps to the next line if this one ends in a bracket and the next starts anew, as in all that LLVM prints. */
  private skipPrintedLine(): boolean {
    const { lexer } = this;
    const { bytes } = lexer;
    const newline = bytes.indexOf(Char.Newline, lexer.end);
    const last: Token = bytes[bytes[newline - 1] === Char.Return ? newline - 2 : newline - 1];
    if (last !== Token.CloseParen && last !== Token.CloseBrace) return false;
    let next = newline + 1;
    while (bytes[next] === Char.Space) next++;
    const first: Char = bytes[next];
    if (first !== Char.Bang && first !== Char.Hash && first !== Char.Percent) return false;
    lexer.skipTo(newline);
    return true;
  }

  /** Reads all that is attached to an instruction. One that ends in a list has already passed the first comma. */
  readAttachments(): void {
    const { lexer } = this;
    this.debugNode = this.profileNode = NO_NODE;
    while (lexer.token === Token.Comma || lexer.token === Token.MetadataName) {
      if (lexer.acceptPhrase(COMMA_TBAA)) this.skipReference();
      else {
        lexer.accept(Token.Comma);
        this.readAttachment();
      }
    }
  }

  /** Reads `!kind !7`. */
  readAttachment(): void {
    const { lexer } = this;
    const kind: Word = lexer.take(Token.MetadataName, 'metadata');
    const node = lexer.token === Token.MetadataNumber ? lexer.value : ~lexer.start;
    this.skipReference();
    if (kind === Word.dbg) this.debugNode = node;
    else if (kind === Word.prof) this.profileNode = node;
  }

  private skipReference(): void {
    if (this.lexer.token === Token.MetadataNumber) this.lexer.next();
    else this.skipNode();
  }

  private skipNode(): void {
    const { lexer } = this;
    lexer.acceptWord(Word.distinct);
    if (!lexer.accept(Token.Bang)) lexer.take(Token.MetadataName, 'a metadata node');
    lexer.skipBalanced();
  }

  /** The numbers in `!{!"branch_weights", …}`; none for any other node. */
  branchWeights(node: Node): number[] {
    const { lexer } = this;
    const weights: number[] = [];
    this.visit(node, () => {
      if (!lexer.accept(Token.Bang) || !lexer.accept(Token.OpenBrace) || !lexer.accept(Token.Bang)) return;
      if (lexer.takeString() !== 'branch_weights') return;
      while (lexer.accept(Token.Comma)) {
        const isNumber = lexer.at(Token.Word);
        lexer.next();
        // Weights are unsigned, but LLVM prints every i32 as signed.
        if (isNumber) weights.push(Number(lexer.text()) >>> 0);
        lexer.next();
      }
    });
    return weights;
  }

  /** Calls `read` for each field of a node such as `!DILocation(line: 3)`, with the lexer at the field's value. */
  forEachField(node: Node, read: (name: number) => void): void {
    const { lexer } = this;
    this.visit(node, () => {
      if (!lexer.accept(Token.MetadataName) || !lexer.accept(Token.OpenParen)) return;
      while (!lexer.at(Token.CloseParen)) {
        const name = lexer.at(Token.Label) ? lexer.value >> 1 : -1;
        lexer.skipBalanced();
        if (name >= 0) read(name);
      }
    });
  }

  private visit(node: Node, read: () => void): void {
    const { lexer } = this;
    const offset = node < 0 ? ~node : this.offsets[node];
    if (offset === undefined) return;
    lexer.detour(offset, () => {
      lexer.acceptWord(Word.distinct);
      read();
    });
  }
}
