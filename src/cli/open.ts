import type { Project } from '../project/project.js';
import type { Invocation } from './command.js';

/** The project that the first operand names. Its code loads only now, to keep other commands' start short. */
export async function projectOf({ operands }: Invocation): Promise<Project> {
  return (await import('../project/project.js')).openProject(operands[0]);
}
