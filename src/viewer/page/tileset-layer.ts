// A 3D Tiles set, whose finer tiles load as the camera comes closer.

import { TilesRenderer } from '3d-tiles-renderer/three';
import { Box3, Matrix4 } from 'three';
import { gltfLoader } from './loading.js';
import { showFailure } from './panel.js';
import { dress, type Layer, type Stage } from './stage.js';

/** A tile is refined when its error would show as more pixels than this. */
const ERROR_PIXELS = 10;

export function tilesetLayer(stage: Stage, url: string): Layer {
  const tiles = new TilesRenderer(url);
  const layer: Layer = {
    isLoading: true,
    inMetres: false,
    counts: () => [[tiles.visibleTiles.size, 'tile']],
    update(): void {
      tiles.setResolution(stage.camera, innerWidth, innerHeight);
      tiles.update();
    },
  };
  tiles.errorTarget = ERROR_PIXELS;
  tiles.manager.addHandler(/\.(gltf|glb)$/, gltfLoader);
  tiles.setCamera(stage.camera);
  tiles.addEventListener('load-root-tileset', ({ tileset }) => {
    // From the globe into the frame of the root's box, which stands upright.
    const [bounds, frame] = [new Box3(), new Matrix4()];
    tiles.getOrientedBoundingBox(bounds, frame);
    frame.invert().decompose(tiles.group.position, tiles.group.quaternion, tiles.group.scale);
    tiles.group.updateMatrixWorld(true);
    layer.inMetres = Boolean((tileset.asset as { extras?: { crs?: string } }).extras?.crs);
    stage.setBounds(bounds);
  });
  tiles.addEventListener('load-model', ({ scene }) => dress(scene));
  tiles.addEventListener('load-error', ({ error }) => showFailure(error));
  tiles.addEventListener('tile-visibility-change', () => stage.redraw());
  tiles.addEventListener('tiles-load-start', () => Object.assign(layer, { isLoading: true }));
  tiles.addEventListener('tiles-load-end', () => Object.assign(layer, { isLoading: false }));
  stage.scene.add(tiles.group);
  return layer;
}
