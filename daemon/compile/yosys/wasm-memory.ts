// Bounds the memory of the WebAssembly Yosys. Its module defines a memory that may grow to 4 GB, and its package
// has no say in that. So the definition is rewritten as an import, and each run is given a memory with a maximum.
import { MEGABYTE } from './bounds.js';

/** The part of the WebAssembly API that is used here, which Node's types leave out. */
declare const WebAssembly: {
  compile(bytes: Uint8Array): Promise<object>;
  instantiate(module: object, imports?: object): Promise<object>;
  Memory: new (pages: { initial: number; maximum: number }) => object;
};

const PAGE_BYTES = 2 ** 16;
const MOST_PAGES = 2 ** 16;
const HEADER_BYTES = 8;
const IMPORT_SECTION = 2;
const MEMORY_SECTION = 5;
/** An import of `refit.memory`, of kind memory, with no maximum and a minimum of no pages. */
const MEMORY_IMPORT = Buffer.from('\x05refit\x06memory\x02\x00\x00', 'latin1');

/** Reads an unsigned LEB128 number. */
function readNumber(bytes: Uint8Array, start: number): { value: number; end: number } {
  let [value, end] = [0, start];
  do value += (bytes[end] & 0x7f) * 128 ** (end - start);
  while (bytes[end++] & 0x80);
  return { value, end };
}

const writeNumber = (value: number): number[] =>
  value < 0x80 ? [value] : [(value & 0x7f) | 0x80, ...writeNumber(value >>> 7)];

/** The module with its memory imported, and the pages that it starts with. Undefined if it defines no memory. */
function withImportedMemory(bytes: Uint8Array): { bytes: Uint8Array; pages: number } | undefined {
  const parts = [bytes.subarray(0, HEADER_BYTES)];
  let pages: number | undefined;
  for (let at = HEADER_BYTES; at < bytes.length;) {
    const size = readNumber(bytes, at + 1);
    const count = readNumber(bytes, size.end);
    const end = size.end + size.value;
    if (bytes[at] === MEMORY_SECTION) {
      // A byte of flags comes before the minimum.
      pages = readNumber(bytes, count.end + 1).value;
    } else if (bytes[at] === IMPORT_SECTION) {
      const imports = [...writeNumber(count.value + 1), ...bytes.subarray(count.end, end), ...MEMORY_IMPORT];
      parts.push(Uint8Array.from([IMPORT_SECTION, ...writeNumber(imports.length), ...imports]));
    } else {
      parts.push(bytes.subarray(at, end));
    }
    at = end;
  }
  return pages === undefined ? undefined : { bytes: Buffer.concat(parts), pages };
}

/**
 * Replaces this thread's ways to compile and instantiate WebAssembly, which is how the package loads Yosys.
 * `onStart` is called as each run starts, and gives its bound in megabytes.
 */
export function boundMemory(onStart: () => number): void {
  const { instantiate } = WebAssembly;
  const initialPages = new WeakMap<object, number>();
  Object.assign(WebAssembly, {
    async compileStreaming(response: Response): Promise<object> {
      const bytes = new Uint8Array(await response.arrayBuffer());
      const rewritten = withImportedMemory(bytes);
      const module = await WebAssembly.compile(rewritten?.bytes ?? bytes);
      if (rewritten) initialPages.set(module, rewritten.pages);
      return module;
    },
    instantiate(module: object, imports?: object): Promise<object> {
      const initial = initialPages.get(module);
      if (initial === undefined) return instantiate(module, imports);
      const maximum = Math.min(
        MOST_PAGES,
        Math.max(initial, Math.floor((onStart() * MEGABYTE) / PAGE_BYTES)),
      );
      return instantiate(module, {
        ...imports,
        refit: { memory: new WebAssembly.Memory({ initial, maximum }) },
      });
    },
  });
}
