import { expect, test } from 'vitest';
import { parseArguments } from '../../src/cli/arguments.ts';
import { reconstructCommand } from '../../src/cli/reconstruct.ts';
import { statusCommand } from '../../src/cli/status.ts';

const parsed = (line, notice = () => {}) =>
  parseArguments(line.split(' '), [reconstructCommand, statusCommand], notice);

test.each([
  ['--bbox -1,-2,3,4 --up -y', { bbox: '-1,-2,3,4', up: '-y' }],
  ['--height-offset -.5', { heightOffset: '-.5' }],
  ['--voxel=0.10 --min-area 1e3', { voxel: '0.10', minArea: '1e3' }],
  ['--voxel 1 --voxel 2', { voxel: '2' }],
  ['--ortho a.tif --ortho b.tif', { ortho: ['a.tif', 'b.tif'] }],
  ['--ascii --no-geoid', { ascii: true, geoid: false }],
])('%s gives %o, and no other option', (flags, options) => {
  expect(parsed(`reconstruct a.las -o a.ply ${flags}`).options).toEqual(options);
});

test('a flag with two values gets a note, and one that is only repeated gets none', () => {
  const notes = [];
  parsed('reconstruct a.las -o a.ply --voxel 1 --voxel 2 --support 3 --support 3', (note) => notes.push(note));
  expect(notes).toEqual([expect.stringMatching(/^--voxel is given/)]);
});

test('operands stay as they were typed, before and after flags', () => {
  expect(parsed('reconstruct 007 -q 1e3 --json - -o - 0x10')).toMatchObject({
    operands: ['007', '1e3', '-', '0x10'],
    outputs: ['-'],
    json: true,
    quiet: true,
  });
});

test.each([
  ['status', /status needs a project's folder/],
  ['status a b', /"b" is one too many/],
  ['status a --voxel 1', /Unknown argument: voxel/],
])('%s is refused', (line, message) => {
  expect(() => parsed(line)).toThrow(message);
});
