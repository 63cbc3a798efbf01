import next from "eslint-config-next/core-web-vitals";
import typescript from "eslint-config-next/typescript";

/** A folder in `lib` may import only those before it, so they can form no cycle. */
const LIB_ORDER = [
  "core",
  "events",
  "jobs",
  "access",
  "prices",
  "traces",
  "metrics",
  "checks",
  "latency",
  "guard",
  "hexagram",
  "agents",
  "configs",
  "github",
  "models",
  "integrations",
  "rollbacks",
  "diagnosis",
  "evals",
  "patches",
  "incidents",
  "proposers",

  "notify",
  "ingest",
  "feedback",
  "otlp",
  "files",
  "fleet",
  "retention",
  "suggestions",
  "http",
];

const TESTS = ["**/*.test.ts", "e2e/**", "**/test/**"];

function forbidImports(files, regex, message) {
  return {
    files,
    ignores: TESTS,
    rules: { "no-restricted-imports": ["error", { patterns: [{ regex, message }] }] },
  };
}

const config = [
  {
    ignores: [
      "**/dist/",
      ".next/",
      ".ratchet/",
      "test-results/",
      "playwright-report/",
      "next-env.d.ts",
      ".venv/",
    ],
  },
  ...next,
  ...typescript,
  {
    rules: {
      "@typescript-eslint/no-unused-vars": ["error", { ignoreRestSiblings: true, argsIgnorePattern: "^_" }],
      "@typescript-eslint/consistent-type-imports": "error",
    },
  },
  {
    files: ["**/*.{ts,tsx}"],
    ignores: TESTS,
    rules: { "@typescript-eslint/explicit-module-boundary-types": "error" },
  },
  forbidImports(["lib/**"], ".", "Add this folder to LIB_ORDER in eslint.config.js."),
  ...LIB_ORDER.map((folder, index) =>
    forbidImports(
      [`lib/${folder}/**`],
      `^\\.\\./|^@/(?!db|lib/(${LIB_ORDER.slice(0, index).join("|")})/)`,
      `lib/${folder} may import only db and the folders before it in LIB_ORDER.`,
    ),
  ),
  forbidImports(["db/**"], "^@/", "db imports nothing from the layers above it."),
  forbidImports(["components/**"], "^@/(db|app|cli)", "Components get their data as props."),
  forbidImports(
    ["app/(dashboard)/**/{page,layout}.tsx"],
    "^@/db",
    "Pages reach the database through visit().",
  ),
  forbidImports(
    ["sdk/*/src/**"],
    "^(?!node:|\\./)",
    "The SDK has no dependencies, on the server or otherwise.",
  ),
];

export default config;
