// Reads the words of another tool's command line, for the families' project readers.

/** The words, with each `--flag=value` as two. */
export const withValuesApart = (words: readonly string[]): string[] =>
  words.flatMap((word) => /^(--[\w-]+)=(.*)$/s.exec(word)?.slice(1) ?? word);

export const valueAfter = (args: readonly string[], ...flags: string[]): string | undefined =>
  args.find((_, at) => flags.includes(args[at - 1]));
