import type { Vector3 } from 'three';
import type { TargetDescription } from '../protocol.js';
import { MeshContent } from './mesh-content.js';
import { connectNavigation } from './navigation.js';
import { Panel } from './panel.js';
import { ProjectContent } from './project-content.js';
import { Ruler } from './ruler.js';
import { type Content, Stage } from './stage.js';
import { showActivity, showFailure, showName } from './status.js';
import { TilesetContent } from './tileset-content.js';

/** A browser allows only six open connections to a server, so the page asks rather than listens. */
const POLL_MS = 250;

async function describe(): Promise<TargetDescription> {
  return (await fetch('target')).json();
}

function contentFor(stage: Stage, target: TargetDescription): Content & { toOwn?(place: Vector3): Vector3 } {
  if (target.kind === 'mesh') return new MeshContent(stage, target.format, target.url);
  return target.kind === 'tileset' ? new TilesetContent(stage, target.url) : new ProjectContent(stage, target.url);
}

/** Loads the content, and again whenever the server has other data or has been away. */
async function follow(first: TargetDescription, content: Content, ruler: Ruler): Promise<void> {
  let shown: string | undefined;
  for (let wasAway = false; ; await new Promise((done) => setTimeout(done, POLL_MS))) {
    const target = await describe().catch(() => undefined);
    showFailure('server', target ? undefined : 'The viewer has stopped. This page goes on when it is back.');
    if (target && target.id !== first.id) return location.reload();
    if (target && (target.version !== shown || wasAway || content.hasFailed)) {
      [shown, ruler.units] = [target.version, target.units];
      await content.refresh().then(
        () => showFailure('data'),
        (error: unknown) => showFailure('data', error),
      );
    }
    wasAway = !target;
  }
}

async function start(): Promise<void> {
  showActivity(true);
  const target = await describe();
  showName(target.name);
  const canvas = document.querySelector('canvas') as HTMLCanvasElement;
  canvas.addEventListener('webglcontextlost', () =>
    showFailure(
      'graphics',
      'The browser has taken the graphics card away. If the picture does not come back, reload the page.',
    ),
  );
  canvas.addEventListener('webglcontextrestored', () => showFailure('graphics'));
  const stage = new Stage(canvas);
  const content = contentFor(stage, target);
  const ruler = new Ruler(stage, target.units, (place) => content.toOwn?.(place) ?? place.add(stage.offset));
  const panel = new Panel(stage, ruler, target.kind === 'tileset' ? undefined : target.up);
  connectNavigation(stage);
  stage.renderer.setAnimationLoop(() => {
    if (!stage.draw(content))
      return showActivity(content.isLoading, stage.bounds.isEmpty() ? 'There is no surface yet.' : '');
    panel.update(content);
    ruler.show();
  });
  await follow(target, content, ruler);
}

start().catch((error: unknown) => showFailure('data', error));
