// Darkens what lies beside something nearer, which gives streets and corners the shade that the sky would.

import {
  DepthTexture,
  HalfFloatType,
  type PerspectiveCamera,
  type Scene,
  ShaderMaterial,
  Vector2,
  type WebGLRenderer,
  WebGLRenderTarget,
} from 'three';
import { FullScreenQuad } from 'three/addons/postprocessing/Pass.js';

const fragmentShader = `
  #include <packing>
  uniform sampler2D colours, depths;
  uniform vec2 clip, pixel;
  varying vec2 vUv;
  float nearnessAt(vec2 place) {
    return -1.0 / perspectiveDepthToViewZ(texture2D(depths, place).x, clip.x, clip.y);
  }
  void main() {
    float own = nearnessAt(vUv), shade = 0.0;
    // Nearness is linear along a plane, so opposite places cancel there.
    for (int pair = 0; pair < 6; pair++) {
      vec2 way = (2.0 + 2.0 * float(pair)) * vec2(cos(2.4 * float(pair)), sin(2.4 * float(pair))) * pixel;
      float rise = (nearnessAt(vUv + way) + nearnessAt(vUv - way)) / own - 2.0;
      shade += clamp(90.0 * rise, 0.0, 1.0) * (1.0 - smoothstep(0.05, 0.3, rise));
    }
    gl_FragColor = vec4(texture2D(colours, vUv).rgb * (texture2D(depths, vUv).x < 1.0 ? 1.0 - 0.09 * shade : 1.0), 1.0);
    #include <colorspace_fragment>
  }`;

export class Occlusion {
  readonly #target = new WebGLRenderTarget(1, 1, {
    samples: 4,
    type: HalfFloatType,
    depthTexture: new DepthTexture(1, 1),
  });
  readonly #uniforms = {
    colours: { value: this.#target.texture },
    depths: { value: this.#target.depthTexture },
    clip: { value: new Vector2() },
    pixel: { value: new Vector2() },
  };
  readonly #screen = new FullScreenQuad(
    new ShaderMaterial({
      uniforms: this.#uniforms,
      vertexShader: 'varying vec2 vUv; void main() { vUv = uv; gl_Position = vec4(position.xy, 0.0, 1.0); }',
      fragmentShader,
    }),
  );

  render(renderer: WebGLRenderer, scene: Scene, camera: PerspectiveCamera): void {
    const { width, height } = renderer.domElement;
    this.#target.setSize(width, height);
    this.#uniforms.clip.value.set(camera.near, camera.far);
    this.#uniforms.pixel.value.set(1 / innerWidth, 1 / innerHeight);
    renderer.setRenderTarget(this.#target);
    renderer.render(scene, camera);
    renderer.setRenderTarget(null);
    this.#screen.render(renderer);
  }
}
