/** The largest input that is read. Each is well above real use, and keeps a small file from costing much memory. */
export const limits = {
  fileBytes: 2 ** 28,
  /** Types within types, and constants within constants. */
  nesting: 256,
  integerBits: 2 ** 16,
  vectorLanes: 2 ** 12,
  typeBytes: 2 ** 46,
  /** The types that one type mentions, with every name expanded. */
  typeParts: 2 ** 20,
  /** The scalars in one array or struct that is loaded, passed or returned whole. */
  valueScalars: 2 ** 16,
  /** The bytes of all initial values together, not counting the zeros that each ends with. */
  initializedBytes: 2 ** 29,
  alignment: 2 ** 29,
} as const;
