import type { Description } from '../protocol.js';
import { meshLayer } from './mesh-layer.js';
import { connectControls, showActivity, showFailure, showName, showReadOuts } from './panel.js';
import { ProjectLayer } from './project-layer.js';
import { type Layer, Stage } from './stage.js';
import { tilesetLayer } from './tileset-layer.js';

async function layerFor(stage: Stage, target: Description): Promise<Layer> {
  if (target.kind === 'mesh') return meshLayer(stage, target.format, target.url, target.turn);
  return target.kind === 'tileset' ? tilesetLayer(stage, target.url) : new ProjectLayer(stage);
}

async function start(): Promise<void> {
  showActivity(true);
  const target: Description = await (await fetch('target')).json();
  showName(target.name);
  const stage = new Stage(document.querySelector('canvas') as HTMLCanvasElement);
  connectControls(stage);
  const layer = await layerFor(stage, target);
  stage.renderer.setAnimationLoop(() => {
    const hasDrawn = stage.frame(layer);
    if (hasDrawn) showReadOuts(stage, layer);
    else showActivity(layer.isLoading);
  });
}

start().catch(showFailure);
