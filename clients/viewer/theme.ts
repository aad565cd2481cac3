// Light or dark: the system's choice, until the user makes another, which the browser keeps.
import { DARK, LIGHT, type Palette } from '../picture/palette.js';
import { byId } from './dom.js';

const STORAGE_KEY = 'refit.theme';

/** A browser may refuse a page its storage. The choice then lasts until a reload. */
function withStorage<Value>(use: (storage: Storage) => Value): Value | undefined {
  try {
    return use(localStorage);
  } catch {
    return undefined;
  }
}

/** Follows the theme, and returns a function that gives the current palette. */
export function followTheme(onChange: () => void): () => Palette {
  const system = matchMedia('(prefers-color-scheme: dark)');
  const { dataset } = document.documentElement;
  let chosen = withStorage((storage) => storage.getItem(STORAGE_KEY));
  const apply = (): void => void (dataset.theme = chosen ?? (system.matches ? 'dark' : 'light'));
  apply();
  system.addEventListener('change', () => {
    apply();
    onChange();
  });
  byId('theme').addEventListener('click', () => {
    const theme = (chosen = dataset.theme === 'dark' ? 'light' : 'dark');
    withStorage((storage) => storage.setItem(STORAGE_KEY, theme));
    apply();
    onChange();
  });
  return () => (dataset.theme === 'dark' ? DARK : LIGHT);
}
