// Reading the `placement` key of refit.json.
import { describe, expect, it } from 'vitest';
import { readConstraints } from '../../../dist/daemon/project/constraints.js';
import { Files } from '../../../dist/daemon/project/files.js';
import { parseSettings } from '../../../dist/daemon/project/settings.js';
import { faultOf } from '../../support/flow.js';

function read(json, flags = {}) {
  const files = new Files('/project', { '/project/refit.json': json });
  return readConstraints(parseSettings(flags, json), files, []).placement;
}

const FIRST = '{ "cells": "a", "oneTile": true }';
const withSecond = (entry) => `{\n"placement": [\n${FIRST}, // a comment, with { and [\n${entry}\n]}`;

describe('placement constraints', () => {
  it('each know their line', () => {
    expect(
      read(withSecond('{ "region": [1, 2, 3, 4],\n"cells": ["b[0]", "c"], "except": "c.d" },')),
    ).toMatchObject([
      { cells: ['a'], isOneTile: true, source: { file: 'refit.json', line: 3 } },
      {
        cells: ['b[0]', 'c'],
        except: ['c.d'],
        region: { left: 1, bottom: 2, right: 3, top: 4 },
        isOneTile: false,
        source: { line: 4 },
      },
    ]);
  });

  it('have no line if they are not from the file', () => {
    const [constraint] = read(withSecond(FIRST), { placement: [{ cells: 'z', oneTile: true }] });
    expect(constraint).toMatchObject({ cells: ['z'], source: undefined });
  });

  it('are repeated for each combination of values', () => {
    const entry = { each: { i: [0, 1], way: ['rx', 'tx'] }, cells: 'lane[{i}].{way}', near: '{way}[{i}]' };
    expect(
      read(JSON.stringify({ placement: [entry] })).map(({ cells, near }) => `${cells} ${near.ports}`),
    ).toEqual(['lane[0].rx rx[0]', 'lane[0].tx tx[0]', 'lane[1].rx rx[1]', 'lane[1].tx tx[1]']);
  });

  it('are unset for an empty list', () => expect(read('{ "placement": [] }')).toBeUndefined());

  const many = JSON.stringify([...Array(200).keys()]);
  it.each([
    ['"b"', /A placement constraint must be an object/],
    ['{ "oneTile": true }', /"cells" of a placement constraint must be a name/],
    ['{ "cells": "b" }', /needs "region", "near" or "oneTile"/],
    ['{ "cells": "b", "regoin": [1, 1, 2, 2] }', /has no key "regoin"/],
    ['{ "cells": "b", "region": [1, 1, 2] }', /"region" .* must be \[left, bottom, right, top\]/],
    ['{ "cells": "b", "region": [5, 1, 2, 2] }', /empty region/],
    ['{ "cells": "b", "oneTile": true, "within": 2 }', /"within", but no "near"/],
    ['{ "cells": "b{i}", "oneTile": true }', /no values for \{i\}/],
    ['{ "cells": "b", "oneTile": true, "each": { "i": [1] } }', /No name .* has \{i\}/],
    [`{ "cells": "{i}{j}", "oneTile": true, "each": { "i": ${many}, "j": ${many} } }`, /More than 10,000/],
  ])('refuse %.70s at its line', (entry, message) => {
    expect(faultOf(() => read(withSecond(entry)))).toMatchObject({
      message: expect.stringMatching(message),
      file: 'refit.json',
      line: 4,
    });
  });

  it.each([
    [{ placer: 'vplace' }, 'The placer vplace'],
    [{ device: 'island' }, 'The device island'],
    [{ set: { isolation: 'planar' } }, 'Isolation'],
  ])('are refused under %j', (flags, what) => {
    expect(faultOf(() => read(withSecond(FIRST), flags)).message).toBe(
      `${what} cannot honour placement constraints.`,
    );
  });
});
