import js from "@eslint/js";
import globals from "globals";

import { UNTYPED } from "./scripts/untyped.js";

export default [
  { ignores: UNTYPED },
  js.configs.recommended,
  {
    languageOptions: { globals: globals.browser },
    rules: { eqeqeq: "error", "no-var": "error", "prefer-const": "error" },
  },
];
