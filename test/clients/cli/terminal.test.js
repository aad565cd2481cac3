import { describe, expect, it } from 'vitest';
import { asText } from '../../../dist/clients/cli/terminal.js';

describe('the terminal', () => {
  it('shows control characters in a name instead of obeying them', () => {
    expect(asText('a\x1b[2Jb\r')).toBe('a\\u001b[2Jb\\u000d');
  });
});
