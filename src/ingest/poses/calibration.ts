// KITTI's own poses are of a camera, and its calib.txt tells where the LiDAR is from there. Poses that others compute are
// of the LiDAR itself, and often lie in the same folder.

import { existsSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { AXES } from '../../core/bounds.js';
import { inputError } from '../../core/errors.js';
import { decodeText } from '../../core/text.js';
import { isKittiName } from '../formats/kitti.js';
import { checkedPose, composed, inverseOf, type PoseMatrix, translationOf } from './matrix.js';
import type { PoseFile } from './pose-file.js';

/** In metres. A LiDAR that stands still may drift along any axis, but not this far. */
const LEAST_DRIVE = 2;
/** A car goes at least this many times as far ahead as sideways and up. */
const STRAIGHTNESS = 3;

/** In the poses' own axes. A camera on a car travels along its z axis, and a LiDAR along its x. */
function travelOf({ rows }: PoseFile): { alongZ: number; across: number } {
  const steps = rows.slice(1).map(({ pose }, at) => translationOf(composed(inverseOf(rows[at].pose), pose)));
  const [x, y, z] = AXES.map((axis) => Math.abs(steps.reduce((sum, step) => sum + step[axis], 0)));
  return { alongZ: z, across: Math.hypot(x, y) };
}

function lidarToCamera(path: string): PoseMatrix | undefined {
  const line = existsSync(path) && /^Tr(?:_velo_to_cam)?:(.*)/m.exec(decodeText(readFileSync(path)));
  return line ? checkedPose(path, line[1].trim().split(/\s+/).map(Number)) : undefined;
}

/** Where a calibration may lie, in the order in which it is looked for. */
export function calibrationPaths(poses: string, frame: string): string[] {
  return [dirname(poses), dirname(frame), join(dirname(frame), '..')].map((folder) => join(folder, 'calib.txt'));
}

/** The LiDAR's poses, in the first LiDAR frame's axes. `frame` is the path of one of the frames. */
export function ofLidar(file: PoseFile, frame: string, notice: (message: string) => void): PoseFile {
  const { alongZ, across } = travelOf(file);
  if (alongZ <= across) return file;
  for (const path of calibrationPaths(file.path, frame)) {
    const toCamera = lidarToCamera(path);
    if (!toCamera) continue;
    notice(`${file.path} holds a camera's poses, so ${path} turns them into the LiDAR's.`);
    const toLidar = inverseOf(toCamera);
    const rows = file.rows.map((row) => ({ ...row, pose: composed(toLidar, composed(row.pose, toCamera)) }));
    return { ...file, rows };
  }
  if (isKittiName(frame) && alongZ > Math.max(LEAST_DRIVE, STRAIGHTNESS * across))
    throw inputError(
      file.path,
      `it moves along z, as KITTI's camera does, and there is no calib.txt beside it. Put that there. If the LiDAR itself moved so, write "Tr: 1 0 0 0 0 1 0 0 0 0 1 0" in it.`,
    );
  return file;
}
