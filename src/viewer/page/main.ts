import type { Vector3 } from 'three';
import type { TargetDescription } from '../protocol.js';
import { MeshLayer } from './mesh-layer.js';
import { connectNavigation } from './navigation.js';
import { Panel } from './panel.js';
import { ProjectLayer } from './project-layer.js';
import { Ruler } from './ruler.js';
import type { Layer } from './stage.js';
import { Stage } from './stage.js';
import { showActivity, showFailure, showName } from './status.js';
import { TilesetLayer } from './tileset-layer.js';

/** A browser allows only six open connections to a server, so the page asks rather than listens. */
const POLL_MS = 250;

async function describe(): Promise<TargetDescription> {
  return (await fetch('target')).json();
}

function layerFor(stage: Stage, target: TargetDescription): Layer & { toOwn?(place: Vector3): Vector3 } {
  if (target.kind === 'mesh') return new MeshLayer(stage, target.format, target.url);
  return target.kind === 'tileset' ? new TilesetLayer(stage, target.url) : new ProjectLayer(stage, target.url);
}

/** Loads the layer, and again whenever the server has other data or has been away. */
async function follow(first: TargetDescription, layer: Layer, ruler: Ruler): Promise<void> {
  let shown: string | undefined;
  for (let wasAway = false; ; await new Promise((done) => setTimeout(done, POLL_MS))) {
    const target = await describe().catch(() => undefined);
    showFailure('server', target ? undefined : 'The viewer has stopped. This page goes on when it is back.');
    if (target && target.id !== first.id) return location.reload();
    if (target && (target.version !== shown || wasAway || layer.hasFailed)) {
      [shown, ruler.units] = [target.version, target.units];
      await layer.refresh().then(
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
  const layer = layerFor(stage, target);
  const ruler = new Ruler(stage, target.units, (place) => layer.toOwn?.(place) ?? place.add(stage.offset));
  const panel = new Panel(stage, ruler, target.kind === 'tileset' ? undefined : target.up);
  connectNavigation(stage);
  stage.renderer.setAnimationLoop(() => {
    if (!stage.frame(layer))
      return showActivity(layer.isLoading, stage.bounds.isEmpty() ? 'There is no surface yet.' : '');
    panel.update(layer);
    ruler.show();
  });
  await follow(target, layer, ruler);
}

start().catch((error: unknown) => showFailure('data', error));
