import { expect, test } from 'vitest';
import { mesh } from '../../src/index.ts';
import { ply } from '../support/files.js';
import { ground } from '../support/projects.js';

test("the stages' times add up to the run's", async () => {
  const { stages, seconds } = await mesh(ply(ground([0, 0, 40, 40]).map((point) => point.slice(0, 3))), { fill: 2 });
  expect(stages.map(({ name }) => name)).toEqual(['read', 'survey', 'orient', 'fill', 'mesh', 'write']);
  expect(stages.reduce((sum, stage) => sum + stage.seconds, 0)).toBeLessThan(seconds + 0.01);
  expect(stages[0].cpuSeconds).toBeGreaterThan(0);
});
