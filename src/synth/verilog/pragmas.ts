// Comments that other tools obey, such as `/* synthesis syn_keep=1 */`, and the warnings that they have no effect.
import { type Diagnostic, warning } from '../../base/diagnostic.js';
import { getOrMake } from '../../base/maps.js';
import { FOREIGN_PRAGMA, placeOf, type Token } from './tokens.js';

/** `NAME=VALUE`, or `attribute INSTANCE NAME VALUE`. Other strings are matched too, so that their text is passed over. */
const SETTING = /\b(?:(\w+)\s*=\s*|attribute\s+\S+\s+(\w+)\s+)("[^"]*"|[\w.]+)|"[^"]*"/g;

/** Lattice's tools note a PLL's frequencies in these, which set no bits. */
const NOTE = /^FREQUENCY_PIN_/;

const firstWordsOf = ({ text }: Token): string => FOREIGN_PRAGMA.exec(text)![1];

/** The attributes among `obeyed` that a comment sets, in any case, each as Verilog would have it. */
function attributesSetBy({ text }: Token, obeyed: readonly string[]): [name: string, text: string][] {
  return [...text.matchAll(SETTING)].flatMap(([, assigned, listed, value]) => {
    const name = obeyed.find((each) => each.toLowerCase() === (assigned ?? listed)?.toLowerCase());
    return name && !NOTE.test(name) ? [[name, `${name}="${value.replaceAll('"', '')}"`]] : [];
  });
}

function plainCommentWarning([first, ...others]: Token[], hint: string): Diagnostic {
  const more =
    others.length > 0 ? ` So ${others.length > 1 ? 'are' : 'is'} ${others.length} more in this file.` : '';
  return warning('ignored', `The comment "${firstWordsOf(first)}" is read as a plain comment.${more}`, {
    ...placeOf(first),
    hint,
  });
}

function lostAttributesWarning(comments: Token[], obeyed: readonly string[]): Diagnostic {
  // Where several cells have the same attribute, the hint shows the first one's value.
  const lost = new Map<string, string>();
  for (const [name, text] of comments.flatMap((comment) => attributesSetBy(comment, obeyed)))
    if (!lost.has(name)) lost.set(name, text);
  const names = [...lost.keys()].join(', ');
  return warning('ignored', `The bitstream does not get ${names} from a comment in this file.`, {
    ...placeOf(comments[0]),
    hint: `Write an attribute in front of the instance or port: (* ${[...lost.values()].join(', ')} *).`,
  });
}

/**
 * One warning for each file's comments, since generated Verilog has hundreds. Those that would change the result get
 * one of their own: the ones that would leave code out, and the ones that set any of the chip's `obeyed` attributes.
 */
export function pragmaWarnings(comments: readonly Token[], obeyed: readonly string[]): Diagnostic[] {
  const files = new Map<string, Record<'settings' | 'switches' | 'others', Token[]>>();
  for (const comment of comments) {
    const file = getOrMake(files, comment.file, () => ({ settings: [], switches: [], others: [] }));
    if (/off$/.test(firstWordsOf(comment))) file.switches.push(comment);
    else if (attributesSetBy(comment, obeyed).length > 0) file.settings.push(comment);
    else file.others.push(comment);
  }
  const warnings: Diagnostic[] = [];
  for (const { settings, switches, others } of files.values()) {
    if (settings.length > 0) warnings.push(lostAttributesWarning(settings, obeyed));
    if (switches.length > 0) {
      const hint = 'To leave code out, write exactly `// synthesis translate_off`, or use `ifndef SYNTHESIS.';
      warnings.push(plainCommentWarning(switches, hint));
    }
    if (others.length > 0)
      warnings.push(plainCommentWarning(others, 'Write it as an attribute: (* name *).'));
  }
  return warnings;
}
