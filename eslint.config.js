import next from "eslint-config-next/core-web-vitals";
import typescript from "eslint-config-next/typescript";

/** The stages of `lib`. Each may import only itself and those before it. */
const STAGES = [
  "platform",
  "agents",
  "observe",
  "diagnose",
  "evaluate",
  "release",
  "propose",
  "loop",
  "intake",
  "views",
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
      ".cache/",
      ".next/",
      ".ratchet/",
      "test-results/",
      "playwright-report/",
      "next-env.d.ts",
      ".venv/",
    ],
  },
  // React's rules are slow, so they read only the folders that use it.
  ...next.map((part) => (part.rules ? { ...part, files: ["{app,components}/**/*.{ts,tsx}"] } : part)),
  ...typescript,
  {
    rules: {
      "@typescript-eslint/no-unused-vars": ["error", { ignoreRestSiblings: true, argsIgnorePattern: "^_" }],
      "@typescript-eslint/consistent-type-imports": "error",
    },
  },
  {
    files: ["**/*.{ts,tsx}"],
    // Drizzle infers a table's type from its columns.
    ignores: [...TESTS, "db/tables/**"],
    rules: { "@typescript-eslint/explicit-module-boundary-types": "error" },
  },
  {
    files: ["{app,cli,components,lib}/**/*.{ts,tsx}"],
    ignores: TESTS,
    rules: {
      "no-restricted-properties": [
        "error",
        {
          object: "JSON",
          property: "stringify",
          message: "It throws on a bigint. Use stringifyJson from lib/platform/core/json.",
        },
      ],
    },
  },
  {
    files: ["{cli,db,lib}/**/*.ts"],
    ignores: [...TESTS, "cli/progress.ts"],
    rules: {
      "no-restricted-syntax": [
        "error",
        {
          selector: [
            "ImportSpecifier[imported.name='unguarded']",
            "Property[key.name='stdio'] Literal[value='inherit']",
            "MemberExpression[object.property.name=/^std(out|err)$/][property.name=/^(fd|end)$/]",
            "CallExpression[callee.name=/^(write|append)(File)?(Sync)?$/][arguments.0.raw=/^[12]$/]",
          ].join(", "),
          message: "This reaches the terminal past guardOutput. Use the console or process.stdout.write.",
        },
      ],
    },
  },
  forbidImports(["lib/**"], ".", "Add this folder to STAGES in eslint.config.js."),
  ...STAGES.map((stage, index) =>
    forbidImports(
      [`lib/${stage}/**`],
      `^\\.\\./|^@/(?!db|sdk/typescript/src/json$|lib/(${STAGES.slice(0, index + 1).join("|")})/)`,
      `lib/${stage} may import only db, itself and the stages before it in STAGES.`,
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
