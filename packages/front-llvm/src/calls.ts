import { Attribute, Op, ptr, TypeKind, type Type, type Value } from '@spillway/ir';
import { Passing } from './attributes.js';
import { omitsAttributes } from './call-sites.js';
import { readFlags } from './expressions.js';
import { readInlineAssembly } from './inline-assembly.js';
import { findIntrinsic, readIntrinsicCall, type Intrinsic } from './intrinsics.js';
import { readOperand } from './operands.js';
import type { Reader } from './reader.js';
import { Token } from './tokens.js';
import { Word } from './words.js';

/** Reads what follows `call`. */
export function readCall(reader: Reader, marker: Attribute): Value {
  const { lexer, types, attributes } = reader;
  readFlags(lexer);
  const mayBeGuaranteed = marker === Attribute.Tail && lexer.word === Word.tailcc;
  attributes.readConvention();
  const resultPassing = attributes.readPassing();
  if (lexer.word === Word.addrspace) types.readAddressSpace();
  const { start } = lexer;
  const result = types.readCallType();
  if (result.kind >= TypeKind.Array) types.checkValueSize(result, start);
  if (lexer.word === Word.asm) return readInlineAssembly(reader, result);
  const intrinsic = lexer.token === Token.Global ? intrinsicNamed(reader, lexer.value) : null;
  if (intrinsic !== null) return readIntrinsicCall(reader, intrinsic, result);
  const call = readOrdinaryCall(reader, result, resultPassing, marker);
  if (mayBeGuaranteed) reader.tailCalls.note(reader.fn, call);
  return call;
}

function intrinsicNamed(reader: Reader, key: number): Intrinsic | null {
  let intrinsic = reader.intrinsics.get(key);
  if (intrinsic === undefined) {
    const name = reader.lexer.keyText(key);
    intrinsic = name.startsWith('llvm.') ? (findIntrinsic(name) ?? reader.lexer.refuse(`the intrinsic ${name}`)) : null;
    reader.intrinsics.set(key, intrinsic);
  }
  return intrinsic;
}

function readOrdinaryCall(reader: Reader, result: Type, resultPassing: Passing, marker: Attribute): Value {
  const { lexer, types, attributes, fn } = reader;
  const { start } = lexer;
  let { fixedCount, variadic } = types;
  const callee = readOperand(reader, ptr);
  const operands = [callee];
  let parameters = reader.callSites.noParameters;
  lexer.expect(Token.OpenParen);
  if (lexer.token !== Token.CloseParen) {
    do {
      if (lexer.at(Token.Ellipsis)) lexer.refuse('forwarding variadic arguments with musttail');
      const type = types.readValueType();
      parameters = parameters.with(attributes.parameterOf(type, attributes.readPassing()));
      operands.push(readOperand(reader, type));
    } while (lexer.accept(Token.Comma));
  }
  lexer.expect(Token.CloseParen);
  let own = marker | attributes.readFunctionAttributes();
  if (resultPassing & Passing.NoAlias) own |= Attribute.Allocates;
  if (lexer.token === Token.OpenBracket) lexer.refuse('an operand bundle');

  const count = operands.length - 1;
  if (variadic ? count < fixedCount : fixedCount >= 0 && count !== fixedCount) {
    lexer.fail(`this call has ${count} arguments, but its function type has ${fixedCount}`, start);
  }
  const symbol = fn.op(callee) === Op.Global ? fn.symbolOf(callee) : undefined;
  const declared = symbol?.signature;
  if (!variadic) {
    variadic = declared?.variadic ?? false;
    fixedCount = declared?.variadic ? Math.min(count, declared.parameters.length) : count;
  }
  const signature = parameters.signature(result, resultPassing & Passing.ExtensionMask, variadic);
  const isSettled = declared !== undefined && (declared === signature || !omitsAttributes(signature, declared));
  const lateCallee = isSettled ? undefined : symbol;
  const call = reader.build.emit(Op.Call, result);
  fn.setOperands(call, operands);
  fn.setCallSite(call, reader.callSites.site(signature, fixedCount, own, attributes.group, lateCallee));
  return call;
}
