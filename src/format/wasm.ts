// Just enough of WebAssembly's binary format to generate one function over one memory. JavaScript has no other way to
// reach the processor's vector instructions.

/** Instructions as bytes, nested as they were put together. */
export type Code = number | readonly Code[];

declare const WebAssembly: {
  Memory: new (limits: { initial: number; maximum: number }) => WasmMemory;
  Module: new (bytes: Uint8Array) => object;
  Instance: new (module: object, imports: object) => { exports: { f: WasmFunction } };
};

export type WasmFunction = (first: number, second: number) => void;

export interface WasmMemory {
  readonly buffer: ArrayBuffer;
}

const PAGE_BYTES = 1 << 16;

/** LEB128 of a number that is not negative, in a form that is also right where a signed one is expected. */
const integer = (value: number): Code => (value < 64 ? value : [(value & 127) | 128, integer(value >> 7)]);
const bytesIn = (code: Code): number[] => (typeof code === 'number' ? [code] : code.flatMap(bytesIn));
const sized = (...code: Code[]): Code => [integer(bytesIn(code).length), code];
const name = (letter: string): Code => sized(letter.charCodeAt(0));

const operator =
  (opcode: Code) =>
  (...operands: Code[]): Code => [operands, opcode];
const vector = (opcode: number): Code => [0xfd, opcode < 128 ? opcode : [opcode, 1]];

/** The sum of a value on the stack and a constant. */
export type Address = readonly [base: Code, offset: number];

function access(opcode: number, [base, offset]: Address, operand: Code = [], lane: Code = []): Code {
  return [base, operand, vector(opcode), 0, integer(offset), lane];
}

export const local = {
  get: (index: number): Code => [0x20, integer(index)],
  set: (index: number, value: Code): Code => [value, 0x21, integer(index)],
};

export const i32 = {
  of: (value: number): Code => [0x41, integer(value)],
  add: operator(0x6a),
  multiply: operator(0x6c),
  isBelow: operator(0x49),
};

const LOAD_64_SPLAT = 10;
const STORE = 11;
const SHUFFLE = 13;
/** By the bytes in a lane. */
const LOAD_LANE = { 4: 86, 8: 87 };
const STORE_LANE = { 4: 90, 8: 91 };
const LOAD_AND_ZERO = { 4: 92, 8: 93 };

export const v128 = {
  /** A lane of `size` bytes from each address. */
  gather(size: 4 | 8, [first, ...others]: readonly Address[]): Code {
    const lowest = access(LOAD_AND_ZERO[size], first);
    return others.reduce<Code>((lanes, from, i) => access(LOAD_LANE[size], from, lanes, i + 1), lowest);
  },
  /** The same 8 bytes in both halves. */
  loadTwice: (from: Address): Code => access(LOAD_64_SPLAT, from),
  /** Stores the lowest `bytes`. */
  store(bytes: 4 | 8 | 16, to: Address, value: Code): Code {
    return bytes === 16 ? access(STORE, to, value) : access(STORE_LANE[bytes], to, value, 0);
  },
  upperHalf: (value: Code): Code => [value, value, vector(SHUFFLE), Array.from({ length: 16 }, (_, i) => 8 + (i & 7))],
};

export const i32x4 = {
  shiftLeft: operator(vector(171)),
  shiftRightSigned: operator(vector(172)),
  shiftRightUnsigned: operator(vector(173)),
  narrow: operator(vector(134)),
};

export const i16x8 = { narrow: operator(vector(102)) };

export const f64x2 = {
  fromSigned: operator(vector(254)),
  fromUnsigned: operator(vector(255)),
  add: operator(vector(240)),
  multiply: operator(vector(242)),
};

export const doWhile = (body: Code, condition: Code): Code => [0x03, 0x40, body, condition, 0x0d, 0, 0x0b];

/** Throws where there is no WebAssembly, or no room for the gigabytes of addresses that V8 reserves around a memory. */
export function createMemory(bytes: number): WasmMemory {
  const pages = Math.ceil(bytes / PAGE_BYTES);
  return new WebAssembly.Memory({ initial: pages, maximum: pages });
}

/** A function of two integers, which are locals 0 and 1. The `integers` follow them, and then the `vectors`, all starting as 0. */
export function compileWasm(memory: WasmMemory, locals: { integers: number; vectors: number }, body: Code) {
  const section = (id: number, ...onlyEntry: Code[]): Code => [id, sized(1, onlyEntry)];
  const module = [
    [0x00, 0x61, 0x73, 0x6d, 1, 0, 0, 0],
    section(1, 0x60, sized(0x7f, 0x7f), sized()), // its type
    section(2, name('m'), name('m'), 2, 0, 0), // the imported memory
    section(3, 0), // the function
    section(7, name('f'), 0, 0), // its export
    section(10, sized(2, integer(locals.integers), 0x7f, integer(locals.vectors), 0x7b, body, 0x0b)),
  ];
  return new WebAssembly.Instance(new WebAssembly.Module(Uint8Array.from(bytesIn(module))), { m: { m: memory } })
    .exports.f;
}
