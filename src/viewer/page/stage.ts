// The scene, the camera and the drawing. The scene is Z-up, and layers keep it near the origin.

import {
  Box3,
  BufferAttribute,
  Color,
  MathUtils,
  Mesh,
  MeshStandardMaterial,
  type Object3D,
  PerspectiveCamera,
  Scene,
  Sphere,
  Vector3,
  WebGLRenderer,
} from 'three';
import { OrbitControls } from 'three/addons/controls/OrbitControls.js';
import { material } from './material.js';

const WHITE = 0xffffff;
const EYE = new Vector3(0.35, -1, 0.8).normalize();

/** What the stage shows. */
export interface Layer {
  /** Called before each frame. */
  update?(): void;
  /** Besides triangles and vertices. */
  counts?(): [count: number, noun: string][];
  isLoading: boolean;
  inMetres: boolean;
}

export function meshesIn(root: Object3D): Mesh[] {
  const meshes: Mesh[] = [];
  root.traverseVisible((object) => object instanceof Mesh && meshes.push(object));
  return meshes;
}

/** A town's layers have their colours in their materials. */
function takeLayerColor({ geometry, material: given }: Mesh): void {
  if (!(given instanceof MeshStandardMaterial) || given.color.getHex() === WHITE || geometry.hasAttribute('color'))
    return;
  const parts = given.color.toArray();
  const colors = Float32Array.from({ length: 3 * geometry.attributes.position.count }, (_, at) => parts[at % 3]);
  geometry.setAttribute('color', new BufferAttribute(colors, 3));
}

export function dress(root: Object3D): void {
  for (const mesh of meshesIn(root)) {
    takeLayerColor(mesh);
    mesh.material = material;
  }
}

export class Stage {
  readonly scene = new Scene();
  readonly camera = new PerspectiveCamera(40);
  readonly renderer: WebGLRenderer;
  readonly controls: OrbitControls;
  /** Until the user moves it, the camera follows the bounds. */
  #follows = true;
  #bounds = new Box3();
  #isStale = true;

  constructor(canvas: HTMLCanvasElement) {
    this.renderer = new WebGLRenderer({ canvas, antialias: true, preserveDrawingBuffer: true });
    this.scene.background = new Color('#1c2026');
    this.camera.up.set(0, 0, 1);
    this.controls = new OrbitControls(this.camera, canvas);
    this.controls.addEventListener('change', () => this.redraw());
    this.controls.addEventListener('start', () => {
      this.#follows = false;
    });
    addEventListener('resize', () => this.#resize());
    this.#resize();
  }

  #resize(): void {
    this.renderer.setPixelRatio(Math.min(2, devicePixelRatio));
    this.renderer.setSize(innerWidth, innerHeight, false);
    this.camera.aspect = innerWidth / innerHeight;
    this.redraw();
  }

  redraw(): void {
    this.#isStale = true;
  }

  setBounds(bounds: Box3): void {
    this.#bounds = bounds;
    material.uniforms.heights.value.set(bounds.min.z, Math.max(bounds.max.z, bounds.min.z + 1e-6));
    if (this.#follows) this.fit();
    this.redraw();
  }

  fit(): void {
    const { center, radius } = this.#bounds.getBoundingSphere(new Sphere());
    const halfView = Math.tan(MathUtils.degToRad(this.camera.fov / 2)) * Math.min(1, this.camera.aspect);
    this.controls.target.copy(center);
    this.camera.position.copy(center).addScaledVector(EYE, Math.max(radius, 1e-6) / halfView);
    this.controls.update();
    this.#follows = true;
  }

  /** At the distance of the place that the camera turns round. */
  get lengthOfPixel(): number {
    return (2 * this.controls.getDistance() * Math.tan(MathUtils.degToRad(this.camera.fov / 2))) / innerHeight;
  }

  /** Draws if anything has changed, and returns whether it had. */
  frame(layer: Layer): boolean {
    const { camera } = this;
    const { center, radius } = this.#bounds.getBoundingSphere(new Sphere());
    camera.near = this.controls.getDistance() / 100;
    camera.far = 1.1 * (camera.position.distanceTo(center) + Math.abs(radius));
    camera.updateProjectionMatrix();
    camera.updateMatrixWorld();
    layer.update?.();
    if (!this.#isStale) return false;
    this.#isStale = false;
    this.renderer.render(this.scene, camera);
    return true;
  }
}
