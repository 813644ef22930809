const project = (name, include) => ({ test: { name, include: [include], testTimeout: 180_000, hookTimeout: 120_000 } });

export default {
  test: {
    globalSetup: 'test/support/build.js',
    maxWorkers: 2,
    projects: [project('quick', 'test/*.test.js'), project('long', 'test/long/*.test.js')],
  },
};
