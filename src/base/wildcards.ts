// Matches names against a pattern in which `*` is any text and `?` any character. Brackets are plain characters.

export const hasWildcard = (pattern: string): boolean => /[*?]/.test(pattern);

/** The test takes time in proportion to the square of the name's length at worst, whatever the pattern. */
export function wildcardMatcher(text: string): (name: string) => boolean {
  const pattern = text.replace(/\*+/g, '*');
  return (name) => {
    let at = 0;
    let star = -1;
    for (let index = 0, resume = 0; index < name.length;) {
      if (pattern[at] === '*') {
        star = at++;
        resume = index;
      } else if (pattern[at] === '?' || pattern[at] === name[index]) {
        at++;
        index++;
      } else if (star >= 0) {
        at = star + 1;
        index = ++resume;
      } else return false;
    }
    while (pattern[at] === '*') at++;
    return at === pattern.length;
  };
}
