// The entry point of each pool thread.

import { findTask } from './api/tasks.js';
import { requestHandler } from './engine/thread.js';

export default requestHandler(findTask);
