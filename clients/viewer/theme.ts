// Light or dark: the system's choice, until the user makes another.
import { DARK, LIGHT, type Palette } from '../picture/palette.js';
import { byId } from './dom.js';

/** Follows the theme, and returns a function that gives the current palette. */
export function followTheme(onChange: () => void): () => Palette {
  const system = matchMedia('(prefers-color-scheme: dark)');
  const { dataset } = document.documentElement;
  const choose = (isDark: boolean): void => {
    dataset.theme = isDark ? 'dark' : 'light';
    onChange();
  };
  dataset.theme = system.matches ? 'dark' : 'light';
  system.addEventListener('change', () => choose(system.matches));
  byId('theme').addEventListener('click', () => choose(dataset.theme !== 'dark'));
  return () => (dataset.theme === 'dark' ? DARK : LIGHT);
}
