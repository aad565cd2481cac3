// The picture's colours, in light and dark.

export interface Palette {
  paper: string;
  tile: string;
  /** An empty site. */
  site: string;
  ink: string;
  wire: string;
  path: string;
  change: string;
  selection: string;
  /** The saturation and lightness of the macros' colours, in percent. */
  saturation: number;
  lightness: number;
}

export const LIGHT: Palette = {
  paper: '#ffffff',
  tile: '#f1f3f6',
  site: '#e0e4ea',
  ink: '#1b2230',
  wire: '#24324d',
  path: '#d9182b',
  change: '#10131a',
  selection: '#0b57e0',
  saturation: 58,
  lightness: 60,
};

export const DARK: Palette = {
  paper: '#0d1117',
  tile: '#161c25',
  site: '#232b37',
  ink: '#e8edf4',
  wire: '#cfdcf2',
  path: '#ff5a5f',
  change: '#ffffff',
  selection: '#ffd84a',
  saturation: 48,
  lightness: 52,
};

/** Hues this far apart never repeat, and neighbours in the list differ most. */
const GOLDEN_ANGLE = 137.508;
const FIRST_HUE = 212;
/** Reds are left to the critical path. */
const HUES = { from: 22, span: 308 };

/** Each macro's colour index, by name. It lasts as long as the page is open, whatever other macros come and go. */
const colourIndices = new Map<string, number>();

export function macroColour({ saturation, lightness }: Palette, name: string): string {
  const macro = colourIndices.get(name) ?? colourIndices.set(name, colourIndices.size).size - 1;
  const hue = HUES.from + (((FIRST_HUE + macro * GOLDEN_ANGLE) % 360) / 360) * HUES.span;
  return `hsl(${hue.toFixed(0)},${saturation}%,${lightness + [0, 9, -9][Math.floor(macro / 3) % 3]}%)`;
}

/** From sky blue at 0 to deep violet at 1. */
export const heatColour = (fraction: number): string =>
  `hsl(${(185 + 100 * fraction).toFixed(0)},85%,${(64 - 16 * fraction).toFixed(0)}%)`;
