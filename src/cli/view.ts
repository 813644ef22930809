import type { Command, Invocation } from './command.js';

const OPENERS: Partial<Record<NodeJS.Platform, string>> = { darwin: 'open', win32: 'explorer' };

async function openBrowser(url: string): Promise<void> {
  const { spawn } = await import('node:child_process');
  // Without a desktop nothing opens, and the printed address serves.
  spawn(OPENERS[process.platform] ?? 'xdg-open', [url], { stdio: 'ignore', detached: true })
    .on('error', () => {})
    .unref();
}

async function run({ operands: [path], options, switches, json, terminal }: Invocation): Promise<void> {
  const { port = 0, up, signal } = options;
  const [{ targetAt }, { startViewer }] = await Promise.all([
    import('../viewer/open-target.js'),
    import('../viewer/server.js'),
  ]);
  const { url, close } = await startViewer(targetAt(path, up), port);
  try {
    await terminal.print(json ? JSON.stringify({ url }) : url);
    terminal.status(`Showing ${path}. Ctrl-C stops.`);
    if (switches.open ?? process.stdout.isTTY) await openBrowser(url);
    if (!signal?.aborted) await new Promise((done) => signal?.addEventListener('abort', done));
    signal?.throwIfAborted();
  } finally {
    close();
  }
}

export const viewCommand: Command = {
  name: 'view',
  describe: 'Show a mesh, a tileset or a live project in the browser',
  operands: ['MESH|TILESET|PROJECT'],
  options: ['port', 'up'],
  meanings: { up: 'The axis of a mesh or a project that is to point up [default: as it was meshed]' },
  switches: { open: 'Open the browser; --no-open only prints the address [default: on a terminal]' },
  examples: [
    ['mesh.ply', 'A mesh'],
    ['site --port 8080', 'A project, which updates as points are added'],
  ],
  run,
};
