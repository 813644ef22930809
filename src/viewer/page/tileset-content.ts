// A 3D Tiles set, whose finer tiles load as the camera comes closer.

import { TilesRenderer } from '3d-tiles-renderer/three';
import { Box3, Matrix4, type Vector3 } from 'three';
import { gltfLoader } from './loading.js';
import { type Content, dress, type Stage } from './stage.js';
import { showFailure } from './status.js';

/** A tile is refined when its error would show as more pixels than this. */
const ERROR_PIXELS = 10;

export class TilesetContent implements Content {
  isLoading = true;
  readonly #stage: Stage;
  readonly #url: string;
  #tiles: TilesRenderer | undefined;
  /** It stays in sight until the newer set has tiles to show. */
  #older: TilesRenderer | undefined;
  /** From the root's box, which stands upright, to the globe. */
  readonly #basis = new Matrix4();

  constructor(stage: Stage, url: string) {
    [this.#stage, this.#url] = [stage, url];
  }

  counts(): [number, string][] {
    return [[this.#tiles?.visibleTiles.size ?? 0, 'tile']];
  }

  toOwn(place: Vector3): Vector3 {
    return place.applyMatrix4(this.#basis);
  }

  update(): void {
    this.#tiles?.setResolution(this.#stage.camera, innerWidth, innerHeight);
    this.#tiles?.update();
    if (!this.#older || !this.#tiles?.visibleTiles.size) return;
    this.#older.group.removeFromParent();
    this.#older.dispose();
    this.#older = undefined;
    this.#stage.redraw();
  }

  #place(tiles: TilesRenderer, isFirst: boolean): void {
    const [bounds, basis] = [new Box3(), new Matrix4()];
    tiles.getOrientedBoundingBox(bounds, basis);
    // The basis stays, so that the camera does.
    if (isFirst) this.#basis.copy(basis);
    const inverse = this.#basis.clone().invert();
    inverse.decompose(tiles.group.position, tiles.group.quaternion, tiles.group.scale);
    this.#stage.setBounds(bounds.applyMatrix4(inverse.multiply(basis)));
  }

  async refresh(): Promise<void> {
    const stage = this.#stage;
    const tiles = new TilesRenderer(this.#url);
    const isFirst = stage.bounds.isEmpty();
    if (this.#older) this.#tiles?.group.removeFromParent();
    [this.#older, this.#tiles, this.isLoading] = [this.#older ?? this.#tiles, tiles, true];
    tiles.errorTarget = ERROR_PIXELS;
    tiles.manager.addHandler(/\.(gltf|glb)$/, gltfLoader);
    tiles.setCamera(stage.camera);
    tiles.addEventListener('load-root-tileset', () => this.#place(tiles, isFirst));
    tiles.addEventListener('load-model', ({ scene }) => dress(scene));
    tiles.addEventListener('load-error', ({ error }) => {
      // The tile's parent then stays in its place.
      if (tiles === this.#tiles) showFailure('data', error);
    });
    tiles.addEventListener('tile-visibility-change', () => stage.redraw());
    tiles.addEventListener('tiles-load-start', () => Object.assign(this, { isLoading: true }));
    tiles.addEventListener('tiles-load-end', () => Object.assign(this, { isLoading: false }));
    stage.content.add(tiles.group);
  }
}
