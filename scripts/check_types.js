// Checks JSDoc types as `tsc` does. That command cannot pass over a module that others import.

import ts from "typescript";

import { UNTYPED } from "./untyped.js";

const { config } = ts.readConfigFile("tsconfig.json", ts.sys.readFile);
const { fileNames, options, errors } = ts.parseJsonConfigFileContent(config, ts.sys, ".");
const faults = [...errors, ...ts.getPreEmitDiagnostics(ts.createProgram(fileNames, options))].filter(
  ({ file }) => !UNTYPED.some((name) => file?.fileName.endsWith(name)),
);
ts.sys.write(ts.formatDiagnostics(faults, ts.createCompilerHost(options)));
ts.sys.exit(faults.length ? 1 : 0);
