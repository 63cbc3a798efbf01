// Runs the Python in .venv, which is made first if need be.
import { python } from "./install-python.js";
import { run } from "./run.js";

run(python, process.argv.slice(2));
