import { expect, test } from 'vitest';
import { describeProgress } from '../../src/cli/progress-text.ts';

test('the time left follows from the pace of the stage itself', () => {
  const first = { stage: 'mesh', count: 200, fraction: 0.2 };
  expect(describeProgress(first, first, 0, false)).toBe('Meshing 20%, 200 points');
  expect(describeProgress({ stage: 'mesh', count: 400, fraction: 0.4 }, first, 10, false)).toBe(
    'Meshing 40%, 400 points, 20 points/s, 30 s left',
  );
});
