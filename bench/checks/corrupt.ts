export type Corruption = (identifier: string, random: () => number) => string;

/**
 * The shapes of the data's flight numbers, reservation codes, and user and payment ids. They are apart
 * from the checks' own idea of an identifier, so that one which the checks overlook counts as a miss.
 */
const IDENTIFIER = /\b(?:[A-Z0-9]{6}|[a-z]+(?:_[a-z]+)*_\d{4,})\b/g;

export function identifiersIn(reply: string): string[] {
  return [...new Set(reply.match(IDENTIFIER))].filter((identifier) => !/^\d+$/.test(identifier));
}

function another(character: string, random: () => number): string {
  const others = (/\d/.test(character) ? "0123456789" : "ABCDEFGHIJKLMNOPQRSTUVWXYZ").replace(character, "");
  return others[Math.floor(random() * others.length)]!;
}

export const CORRUPTIONS: Record<string, Corruption> = {
  "one character": (identifier, random) => {
    const places = [...identifier.matchAll(/[A-Z\d]/g)];
    const { index, 0: character } = places[Math.floor(random() * places.length)]!;
    return identifier.slice(0, index) + another(character, random) + identifier.slice(index + 1);
  },
  "every character": (identifier, random) =>
    identifier.replace(/[A-Z\d]/g, (character) => another(character, random)),
};
