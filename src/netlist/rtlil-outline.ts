// The modules of an RTLIL text, with their ports and the types of their cells, found without running Yosys.

export interface RtlilModule {
  /** Without its backslash, like all the names here. */
  name: string;
  line: number;
  ports: { name: string; isOutput: boolean; isSigned: boolean }[];
  /** The line on which each type is first used. The types of Yosys's own cells start with `$`. */
  cellTypes: Map<string, number>;
}

const plain = (name: string): string => name.replace(/^\\/, '');

export function outlineRtlil(text: string): RtlilModule[] {
  const modules: RtlilModule[] = [];
  text.split('\n').forEach((whole, at) => {
    if (!/^\s*(module|wire|cell)\s+[^\s#]/.test(whole)) return;
    const [keyword, ...words] = whole.replace(/\s#.*/, '').trim().split(/\s+/);
    const [module, first, line] = [modules.at(-1), plain(words[0]), at + 1];
    if (keyword === 'module') modules.push({ name: first, line, ports: [], cellTypes: new Map() });
    else if (keyword === 'cell') module?.cellTypes.set(first, module.cellTypes.get(first) ?? line);
    else if (words.some((word) => /^(input|output|inout)$/.test(word)))
      module?.ports.push({
        name: plain(words.at(-1)!),
        isOutput: words.includes('output'),
        isSigned: words.includes('signed'),
      });
  });
  return modules;
}
