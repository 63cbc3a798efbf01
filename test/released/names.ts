// What a program outside can depend on, as flat lists of names that two releases can be compared by.
import { readdirSync, readFileSync } from "node:fs";
import ts from "typescript";
import { createProgram } from "@/cli/program";

/**
 * `offered` must all stay. `required` holds what a caller has to send, by the name of the object that holds
 * it, and may not grow for an object that was released.
 */
export function apiNames(document) {
  const [offered, required] = [new Set(), new Map()];

  function walk(schema, name, isInput, inside = []) {
    offered.add(name);
    if (schema?.$ref) {
      if (inside.includes(schema.$ref)) return;
      const target = document.components.schemas[schema.$ref.split("/").at(-1)];
      return walk(target, name, isInput, [...inside, schema.$ref]);
    }
    if (typeof schema !== "object") return;
    for (const each of [schema.anyOf, schema.oneOf, schema.allOf].flat()) walk(each, name, isInput, inside);
    for (const type of [schema.type ?? []].flat()) offered.add(`${name}: ${type}`);
    for (const value of schema.enum ?? ("const" in schema ? [schema.const] : []))
      offered.add(`${name} = ${value}`);
    if (schema.items) walk(schema.items, `${name}[]`, isInput, inside);
    if (schema.additionalProperties) walk(schema.additionalProperties, `${name}.*`, isInput, inside);
    for (const [key, member] of Object.entries(schema.properties ?? {})) {
      walk(member, `${name}.${key}`, isInput, inside);
      if (!schema.required?.includes(key)) continue;
      if (isInput) required.set(`${name}.${key}`, name);
      else offered.add(`${name}.${key} is always there`);
    }
  }

  for (const [path, methods] of Object.entries(document.paths)) {
    for (const [method, { description, parameters, requestBody, responses }] of Object.entries(methods)) {
      const route = `${method.toUpperCase()} ${path}`;
      offered.add(route);
      for (const role of description.match(/agent|eval|viewer|operator|no key/g))
        offered.add(`${route} with ${role}`);
      for (const parameter of parameters) {
        walk(parameter.schema, `${route} ?${parameter.name}`, true);
        if (parameter.required) required.set(`${route} ?${parameter.name}`, route);
      }
      for (const [type, { schema }] of Object.entries(requestBody?.content ?? {}))
        walk(schema, `${route} takes ${type}`, true);
      for (const [status, { content = {} }] of Object.entries(responses)) {
        offered.add(`${route} gives ${status}`);
        for (const [type, { schema }] of Object.entries(content))
          walk(schema, `${route} gives ${status} ${type}`, false);
      }
    }
  }
  return { offered, required };
}

export function commandNames(command = createProgram(), parents = "") {
  return [command.name(), ...command.aliases()].flatMap((word) => {
    const name = `${parents}${word}`;
    return [
      name,
      ...command.registeredArguments.map((_, index) => `${name} argument ${index + 1}`),
      ...command.options.flatMap(({ short, long, argChoices = [] }) => [
        ...[short, long].filter(Boolean).map((flag) => `${name} ${flag}`),
        ...argChoices.map((choice) => `${name} ${long} ${choice}`),
      ]),
      ...command.commands.flatMap((child) => commandNames(child, `${name} `)),
    ];
  });
}

/** Each export of the TypeScript SDK, with its public members. */
export function sdkNames() {
  const entry = "sdk/typescript/src/index.ts";
  const program = ts.createProgram([entry], { module: ts.ModuleKind.NodeNext, types: [], noLib: true });
  const checker = program.getTypeChecker();
  const isPublic = ({ name, valueDeclaration }) =>
    !/^(#|__)/.test(name) &&
    !(valueDeclaration && ts.getCombinedModifierFlags(valueDeclaration) & ts.ModifierFlags.Private);
  return checker
    .getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile(entry)))
    .flatMap((alias) => {
      const symbol = alias.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(alias) : alias;
      const members = checker.getPropertiesOfType(checker.getDeclaredTypeOfSymbol(symbol)).filter(isPublic);
      return [alias.name, ...members.map((member) => `${alias.name}.${member.name}`)];
    });
}

/** The variables that the source reads. */
export function variableNames() {
  const files = ["cli", "lib", "sdk/python/src", "sdk/typescript/src"].flatMap((folder) =>
    readdirSync(folder, { recursive: true })
      .filter((file) => /(?<!\.test)\.(ts|py)$/.test(file))
      .map((file) => `${folder}/${file}`),
  );
  const read = /(?:env\.|(?:env|variable)\("|environ\.get\(\s*"|^ {2})(PORT|RATCHET_[A-Z_]+)\b/gm;
  return [
    ...new Set(files.flatMap((file) => [...readFileSync(file, "utf8").matchAll(read)].map((m) => m[1]))),
  ];
}
