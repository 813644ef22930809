#!/usr/bin/env node
import { main } from '../dist/cli.js';

// An input pipe that is still open must not keep a finished command alive.
process.exit(await main(process.argv.slice(2)));
