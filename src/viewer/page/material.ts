// One flat-shaded material for everything, so that what is seen is the triangles and not their normals.

import { DoubleSide, ShaderMaterial, Vector2 } from 'three';

export const COLOURINGS = ['scan', 'height', 'confidence'];

const vertexShader = `
  attribute vec3 color;
  attribute float _confidence;
  varying vec3 vColor, vView;
  varying float vHeight, vConfidence;
  void main() {
    vec4 view = modelViewMatrix * vec4(position, 1.0);
    vColor = color;
    vView = view.xyz;
    vHeight = (modelMatrix * vec4(position, 1.0)).z;
    vConfidence = _confidence;
    gl_Position = projectionMatrix * view;
  }`;

const fragmentShader = `
  uniform int colouring;
  uniform bool isLit;
  uniform vec2 heights;
  varying vec3 vColor, vView;
  varying float vHeight, vConfidence;
  vec3 ramp(float share) {
    float t = 3.0 * clamp(share, 0.0, 1.0);
    vec3 low = mix(vec3(0.06, 0.16, 0.42), vec3(0.06, 0.5, 0.4), min(t, 1.0));
    return mix(mix(low, vec3(0.85, 0.7, 0.15), clamp(t - 1.0, 0.0, 1.0)), vec3(0.95), max(t - 2.0, 0.0));
  }
  void main() {
    vec3 base = vColor;
    if (colouring == 1) base = ramp((vHeight - heights.x) / (heights.y - heights.x));
    if (colouring == 2) base = mix(vec3(0.9, 0.3, 0.0), vec3(0.15, 0.45, 0.8), vConfidence);
    if (isLit) {
      vec3 normal = normalize(cross(dFdx(vView), dFdy(vView)));
      if (!gl_FrontFacing) base = mix(base, vec3(0.6, 0.05, 0.04), 0.7);
      base *= 0.12 + 0.2 * abs(normal.z) + 0.75 * max(dot(normal, normalize(vec3(-0.55, 0.65, 0.5))), 0.0);
    }
    gl_FragColor = vec4(base, 1.0);
    #include <colorspace_fragment>
  }`;

export const material = new ShaderMaterial({
  vertexShader,
  fragmentShader,
  side: DoubleSide,
  uniforms: { colouring: { value: 0 }, isLit: { value: true }, heights: { value: new Vector2(0, 1) } },
});
Object.assign(material.defaultAttributeValues, { color: [0.6, 0.6, 0.6], _confidence: [1] });
