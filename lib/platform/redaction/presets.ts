// These run on V8's backtracking engine, which is far quicker than RE2 in JavaScript. They stay linear because each
// repeat is bounded, or ends its pattern, or can start only where a word does.

export interface Match {
  start: number;
  end: number;
  kind: string;
  /** The same for every spelling of one value. */
  value: string;
}

export type Finder = (text: string) => Match[];

const LETTER = String.raw`\p{sc=Latin}\p{sc=Cyrillic}\p{sc=Greek}\p{M}`;
// Scripts that are written without spaces come second, or an address would take in the words around it.
const EMAIL = new RegExp(
  String.raw`@(?<=([${LETTER}\d._%+'-]{1,64}|[\p{L}\p{M}\d._+-]{1,64})@)` +
    String.raw`(?:[\p{L}\p{M}\d-]{1,63}\.){1,8}(?:[${LETTER}]{2,24}|\p{L}{2,24})`,
  "gu",
);
/** Such as logo@2x.png. */
const IMAGE = /\.(?:png|jpe?g|gif|svg|webp|avif)$/i;

function findEmails(text: string): Match[] {
  if (!text.includes("@")) return [];
  return [...text.matchAll(EMAIL)].flatMap(({ 0: domain, 1: before, index }) => {
    const local = before!.replace(/^[._%+'-]+/, "");
    if (local === "" || IMAGE.test(domain)) return [];
    const value = (local + domain).toLowerCase();
    return { start: index - local.length, end: index + domain.length, kind: "email", value };
  });
}

/** It only looks ahead, so that a number before a card's first group cannot hide the card. */
const CARD =
  /(?<![A-Za-z\d]|\d\.)(?=(\d{13,19}|\d{4}([ .\u00a0-])(?:\d{4}\2\d{4}\2\d{4}|\d{6}\2\d{4,5}))(?![A-Za-z\d])(\2\d{3}(?!\d))?)/g;
/** One number in ten passes Luhn's test, so it must also start and be as long as a network's cards. */
const ISSUED = new RegExp(
  `^(?:${[
    String.raw`4\d{12}(?:\d{3}){0,2}`,
    String.raw`(?:5[0-8]|2[2-7])\d{14}`,
    String.raw`3[47]\d{13}`,
    String.raw`3[0689]\d{12}(?:\d\d)?`,
    String.raw`(?:35|6\d)\d{14,17}`,
  ].join("|")})$`,
);

function passesLuhn(digits: string): boolean {
  const weighted = [...digits].reverse().map((digit, place) => Number(digit) * (1 + (place % 2)));
  return weighted.reduce((sum, value) => sum + (value > 9 ? value - 9 : value), 0) % 10 === 0;
}

function findCards(text: string): Match[] {
  if (!/\d{4}[\d .\u00a0-]{9}/.test(text)) return [];
  return [...text.matchAll(CARD)].flatMap(({ 1: number, 3: lastGroup = "", index }) => {
    for (const written of [number!, number! + lastGroup]) {
      const value = written.replace(/\D/g, "");
      if (ISSUED.test(value) && passesLuhn(value))
        return { start: index, end: index + written.length, kind: "card", value };
    }
    return [];
  });
}

const PREFIXED = [
  String.raw`(?:sk-|[sr]k_(?:live|test)_|gh[pousr]_|github_pat_|glpat-|xox[abeprs]-|xapp-|AIza|ya29\.|xai-|pplx-|lsv2_)[\w-]{16}[\w-]*`,
  String.raw`(?:hf|gsk|npm|r8)_[A-Za-z\d]{30}[A-Za-z\d]*`,
  String.raw`rk_[\w-]{32}[\w-]*`,
  String.raw`whsec_[\w+/]{16}[\w+/]*={0,2}`,
  String.raw`A[KS]IA[A-Z\d]{16}(?![A-Za-z\d])`,
  String.raw`SG\.[\w-]{22}\.[\w-]{43}`,
  String.raw`hooks\.slack\.com/(?:services|workflows|triggers)/[\w/]+`,
];
const SECRET_NAME = String.raw`(?:api[_-]?key|(?:secret|access|private)[_-]?key|(?:access|refresh|auth|api|bot|session)[_-]?token|secret|password|passwd)`;

/** Where one has a group, that ends it and is the secret. */
const KEYS = [
  new RegExp(String.raw`(?<![A-Za-z\d])(?:${PREFIXED.join("|")})`, "g"),
  /(?<![\w-])eyJ[\w-]+\.eyJ[\w-]+\.[\w-]*/g,
  /-----BEGIN [A-Z ]{0,20}PRIVATE KEY[^]*?(?:-----END [A-Z ]{0,40}-----|$)/g,
  /(?:\bBearer|\bAuthorization["']?: ?["']?Basic) ((?=[\w.~+/-]{0,200}\d|[\w+/]{24})[\w.~+/-]{15}[\w.~+/-]*[\w+/]={0,2})/gi,
  /:\/\/[^\s:/@"']{0,100}:([^\s/@"']{1,200})(?=@)/g,
  new RegExp(
    String.raw`${SECRET_NAME}(?:["']? ?[:=] ?["']|=|: (?!https?:)(?=\S{0,40}\d))([^\s"'&,;<>()\\]{8}[^\s"'&,;<>()\\]*)`,
    "gi",
  ),
];

function findKeys(text: string): Match[] {
  if (text.length < 12) return [];
  const found: Match[] = [];
  for (const pattern of KEYS) {
    pattern.lastIndex = 0;
    for (let match; (match = pattern.exec(text));) {
      const [value, end] = [match[1] ?? match[0], pattern.lastIndex];
      found.push({ start: end - value.length, end, kind: "key", value });
    }
  }
  return found;
}

const SECRET_MEMBER = new RegExp(`${SECRET_NAME}$`, "i");

/** Whether a member's name says that its value is a secret. With spaces, it more likely describes one. */
export const isNamedSecret = (name: string, value: string): boolean =>
  value.length >= 6 && SECRET_MEMBER.test(name) && !/\s/.test(value);

export const PRESETS = { keys: findKeys, cards: findCards, emails: findEmails } satisfies Record<
  string,
  Finder
>;
