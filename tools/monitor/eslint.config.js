import js from "@eslint/js";
import globals from "globals";

// Each of these turns text into markup, and so a tag's comment into script.
const MARKUP = [
  "innerHTML",
  "outerHTML",
  "insertAdjacentHTML",
  "setHTMLUnsafe",
  "createContextualFragment",
  "srcdoc",
];
const message = "Build elements with lib/dom.js.";

export default [
  js.configs.recommended,
  {
    files: ["page/**/*.js"],
    languageOptions: { globals: globals.browser },
    rules: {
      eqeqeq: "error",
      "no-console": "error",
      "no-eval": "error",
      "no-implied-eval": "error",
      "no-new-func": "error",
      "no-restricted-properties": [
        "error",
        ...MARKUP.map((property) => ({ property, message })),
        { object: "document", property: "write", message },
      ],
      "no-var": "error",
      "prefer-const": "error",
    },
  },
];
