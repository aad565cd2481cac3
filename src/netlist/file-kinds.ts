// What kind of input a file is, by its name.

export const isGraphFile = (file: string): boolean => /\.(dot|gv)(\.gz)?$/i.test(file);
export const isNetlistFile = (file: string): boolean =>
  /\.(json|e?blif|pla)(\.gz)?$/i.test(file) || isGraphFile(file);
export const isRtlilFile = (file: string): boolean => /\.(il|rtlil|ilang)(\.gz)?$/i.test(file);
export const isSystemVerilogFile = (file: string): boolean => /\.svh?$/i.test(file);

/** A file's name without its folder and its extension. */
export const stemOf = (file: string): string => file.replace(/^.*[/\\]|\.\w+(\.gz)?$/gi, '');
