/** The keywords, spelled as in the source. The lexer's name table gives each its number here. */
// prettier-ignore
export enum Word {
  None,

  // Types.
  void, ptr, i1, i8, i16, i32, i64, float, double, x86_fp80, opaque, label, metadata, x, vscale, addrspace,
  half, bfloat, fp128, ppc_fp128, x86_mmx, x86_amx, token,

  // Constants.
  true, false, null, undef, poison, zeroinitializer, splat, blockaddress, dso_local_equivalent, no_cfi,

  // In the order of their `Op`s.
  add, sub, mul, udiv, sdiv, urem, srem, and, or, xor, shl, lshr, ashr,
  fadd, fsub, fmul, fdiv, frem,
  trunc, zext, sext, fptrunc, fpext, fptoui, fptosi, uitofp, sitofp, ptrtoint, inttoptr, bitcast,

  ptrtoaddr, fneg, icmp, fcmp, select, freeze, getelementptr, extractvalue, insertvalue, extractelement, insertelement,
  shufflevector, phi, alloca, load, store, atomicrmw, cmpxchg, fence, va_arg, call, tail, musttail, notail,
  // Terminators, then instructions that are refused.
  br, switch, indirectbr, ret, unreachable,
  invoke, callbr, landingpad, resume, catchswitch, catchpad, catchret, cleanuppad, cleanupret, addrspacecast,

  // Flags of instructions.
  nsw, nuw, exact, disjoint, nneg, samesign, inbounds, nusw, inrange, fast, nnan, ninf, nsz, arcp, contract, afn, reassoc,

  // Predicates; the first ten in the order of `IntegerPredicate`.
  eq, ne, slt, sge, sgt, sle, ult, uge, ugt, ule, oeq, ogt, oge, olt, ole, one, ord, uno, ueq, une,

  to, volatile, atomic, syncscope, unordered, monotonic, acquire, release, acq_rel, seq_cst,
  xchg, nand, max, min, umax, umin, fmax, fmin, asm, sideeffect, inteldialect,

  // The top level.
  define, declare, global, constant, alias, ifunc, type, attributes, target, triple, datalayout, source_filename, module,
  uselistorder, uselistorder_bb, section, comdat, partition, code_model, prefalign, distinct, dbg, prof,
  line, column, scope, file, filename, directory,
  no_sanitize_address, no_sanitize_hwaddress, sanitize_address_dyninit,
  private, internal, external, extern_weak, weak, weak_odr, linkonce, linkonce_odr, common, appending,
  available_externally, default, hidden, protected, dso_local, dso_preemptable, thread_local, unnamed_addr,
  local_unnamed_addr, externally_initialized, ccc, fastcc, coldcc, tailcc,

  // Attributes of parameters that count, then those that are only hints.
  zeroext, signext, byval, sret, noalias, align, alignstack,
  noundef, nonnull, nocapture, captures, dereferenceable, dereferenceable_or_null, returned, immarg, range, nofpclass,
  elementtype, allocalign, allocptr, writable, initializes, dead_on_unwind, dead_on_return, noext,
  // Attributes of parameters and of functions.
  readnone, readonly, writeonly, nofree,
  // Attributes of functions.
  memory, noinline, optnone, alwaysinline, inlinehint, noreturn, cold, returns_twice, willreturn, noredzone, naked,
  nounwind, uwtable, norecurse, nosync, mustprogress, nocallback, speculatable, optsize, minsize, hot, builtin, nobuiltin,
  convergent, noduplicate, nomerge, noimplicitfloat, nonlazybind, nocf_check, noprofile, allocsize, allockind, argmemonly,
  inaccessiblememonly, inaccessiblemem_or_argmemonly, null_pointer_is_valid, ssp, sspstrong, sspreq, strictfp,

  Count,
}
